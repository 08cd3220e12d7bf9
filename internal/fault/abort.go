package fault

type abort struct{ err error }

// Abort ends the running evaluation with err by unwinding to the nearest Guard.
// It is for what no rule may catch or mistake for failure: a limit, a
// cancellation, an error from storage.
func Abort(err error) { panic(abort{err}) }

// Guard runs f and returns its error, or the one it was aborted with.
func Guard(f func() error) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case abort:
			err = r.err
		default:
			panic(r)
		}
	}()
	return f()
}
