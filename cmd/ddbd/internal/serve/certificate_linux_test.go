package serve

import (
	"bytes"
	"log/slog"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/testcert"
)

func TestUnreadableRenewalIsTriedAgain(t *testing.T) {
	t.Chdir(t.TempDir())
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var log strings.Builder
	pair := &keyPair{certFile: "server.crt", keyFile: "server.key", log: slog.New(slog.NewTextHandler(&log, nil))}
	handshake := func() []byte {
		if os.Geteuid() == 0 { // root may read any file, so this thread reads as the user "nobody"
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			must(unix.Setfsuid(65534))
			defer func() { must(unix.Setfsuid(0)) }()
		}
		certificate, err := pair.getCertificate(nil)
		must(err)
		return certificate.Certificate[0]
	}
	testcert.Write(t, "server")
	must(pair.load())
	old := pair.certificate.Certificate[0]

	testcert.Write(t, "server")
	must(os.Chmod(".", 0o755))
	must(os.Chmod("server.crt", 0o644))
	must(os.Chmod("server.key", 0))
	for range 3 {
		if !bytes.Equal(handshake(), old) {
			t.Fatal("the old certificate was not kept")
		}
	}
	if strings.Count(log.String(), "permission denied") != 1 {
		t.Errorf("want one warning in %s", &log)
	}
	must(os.Chmod("server.key", 0o644))
	if bytes.Equal(handshake(), old) {
		t.Error("the renewal is not in use now that it can be read")
	}
}
