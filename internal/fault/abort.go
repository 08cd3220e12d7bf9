package fault

type abort struct{ err error }

// Abort ends the running evaluation with err, by panicking to the nearest Guard. Use it
// for errors that a rule must not catch or mistake for failure: an exceeded limit, a
// cancellation or a storage error.
func Abort(err error) { panic(abort{err}) }

// Guard runs f and returns its error, or the error passed to Abort while f ran. Other
// panics pass through.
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

// Contain is Guard for the whole of a goroutine that has no caller to recover for it. Any other
// panic becomes an Internal error, so that it cannot end the process.
func Contain(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = New(Internal, "a worker of the query failed: %v", cause)
		}
	}()
	return Guard(f)
}
