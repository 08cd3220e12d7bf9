package httpapi

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"time"
)

// timeoutReader reads a request's body, and fails if it has to wait longer than http.read_timeout
// in total for the next minProgress bytes. Time spent between calls of Read does not count.
type timeoutReader struct {
	exchange    *exchange
	minProgress int
	progress    int           // bytes received since the timeout last restarted
	waited      time.Duration // time spent in Read since the timeout last restarted
	received    int64         // bytes received in total
	err         error         // the first error from the body, including io.EOF
}

func (b *timeoutReader) Read(p []byte) (n int, err error) {
	x := b.exchange
	if b.err != nil || x.request.ContentLength == 0 {
		// Once the body has ended, net/http reads from the connection to detect a disconnect. It
		// would mistake an expired read deadline for one, so none may be set here.
		return 0, cmp.Or(b.err, io.EOF)
	}
	start := time.Now()
	timeout := x.settings.HTTP.ReadTimeout
	_ = x.controller().SetReadDeadline(start.Add(timeout - b.waited))
	n, err = x.request.Body.Read(p)
	b.received += int64(n)
	if err != nil {
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = fmt.Errorf("it stalled for %v (http.read_timeout)", timeout)
		}
		b.err = err
		x.bodyDone = true
		return n, err
	}
	if x.request.ProtoMajor > 1 {
		_ = x.controller().SetReadDeadline(time.Time{})
	}
	b.waited += time.Since(start)
	b.progress += n
	if b.progress >= b.minProgress {
		b.progress = 0
		b.waited = 0
	}
	return n, nil
}
