package spool

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"testing"
)

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func produceLines(w io.Writer) error {
	for i := range 4 * maxBufferedBytes / 100 {
		if _, err := fmt.Fprintf(w, "%99d\n", i); err != nil {
			return err
		}
	}
	return nil
}

func TestRelayDoesNotWaitForItsWriter(t *testing.T) {
	var got, want bytes.Buffer
	produced := make(chan struct{})
	stalled := writerFunc(func(p []byte) (int, error) {
		<-produced
		return got.Write(p)
	})
	err := Relay(stalled, t.TempDir(), func(w io.Writer) error {
		defer close(produced)
		return produceLines(io.MultiWriter(w, &want))
	})
	if err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Errorf("got %d bytes of %d, and %v", got.Len(), want.Len(), err)
	}
}

func TestRelayWorksWithoutAFile(t *testing.T) {
	var got, want bytes.Buffer
	err := Relay(&got, filepath.Join(t.TempDir(), "absent"), func(w io.Writer) error { return produceLines(io.MultiWriter(w, &want)) })
	if err != nil || !bytes.Equal(got.Bytes(), want.Bytes()) {
		t.Errorf("got %d bytes of %d, and %v", got.Len(), want.Len(), err)
	}
}

func TestRelayMakesNoSecondCopyOfATemporaryFile(t *testing.T) {
	file, err := Create(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	err = Relay(file, t.TempDir(), func(w io.Writer) error {
		if w != file {
			return fmt.Errorf("the output goes to a %T", w)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestRelayReportsEitherSidesFailure(t *testing.T) {
	broken := errors.New("broken")
	if err := Relay(writerFunc(func([]byte) (int, error) { return 0, broken }), t.TempDir(), produceLines); !errors.Is(err, broken) {
		t.Errorf("a failed writer gave %v", err)
	}
	var got bytes.Buffer
	err := Relay(&got, t.TempDir(), func(w io.Writer) error {
		fmt.Fprint(w, "a start")
		return broken
	})
	if !errors.Is(err, broken) || got.Len() > 0 {
		t.Errorf("a failed producer gave %q and %v", &got, err)
	}
}
