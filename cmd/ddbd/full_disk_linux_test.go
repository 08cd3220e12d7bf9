package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"github.com/dustin/go-humanize"
)

func TestFullFileSystem(t *testing.T) {
	inFolderWith(t, nil)
	dir := t.TempDir()
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=24m"); err != nil {
		t.Skipf("cannot mount a small file system: %v", err)
	}
	t.Cleanup(func() {
		if err := syscall.Unmount(dir, syscall.MNT_DETACH); err != nil {
			t.Error(err)
		}
	})
	filler := filepath.Join(dir, "filler")
	surviveFullDisk(t, dir, 40_000, func(_ *process, full bool) error {
		if !full {
			return os.Remove(filler)
		}
		if os.WriteFile(filler, make([]byte, 24<<20), 0o600) == nil {
			return fmt.Errorf("%s did not fill up", dir)
		}
		return nil
	})
}

func TestLimitOnFileSize(t *testing.T) {
	inFolderWith(t, nil)
	surviveFullDisk(t, "ddbd-data", 500, func(proc *process, full bool) error {
		var limit syscall.Rlimit
		if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit); err != nil {
			return err
		}
		if full {
			limit.Cur = 16 << 10
		}
		_, _, errno := syscall.RawSyscall6(syscall.SYS_PRLIMIT64,
			uintptr(proc.command.Process.Pid), syscall.RLIMIT_FSIZE, uintptr(unsafe.Pointer(&limit)), 0, 0, 0)
		if errno != 0 {
			return errno
		}
		return nil
	})
}

// surviveFullDisk checks that writes fail cleanly while the disk is full, that queries and backups
// still work, and that the same writes succeed once setFull has made room.
func surviveFullDisk(t *testing.T, dir string, rows int, setFull func(proc *process, full bool) error) {
	environment := []string{"DDBD_DATA=" + dir}
	proc := launchServer(t, environment)
	proc.expect("POST /v1/facts", `{"insert": {"item": [[0, "first"]]}}`, `"revision":1,`)
	writes := []struct{ route, body string }{
		{"POST /v1/relations/item?header=false", csvRows(rows, func(i int) string { return fmt.Sprint(i+1, ",name", i) })},
		{"POST /v1/facts", `{"insert": {"item": [[-1, "small"], [-2, "` + strings.Repeat("large", 100_000) + `"]]}}`},
		{"PUT /v1/programs/long", "%" + strings.Repeat("long", 100_000)},
	}
	if err := setFull(proc, true); err != nil {
		t.Fatal(err)
	}
	for _, w := range writes {
		proc.expect(w.route, w.body, `"storage_full"`)
		proc.expect("POST /v1/query", `{"query": "item(K, V)"}`, `"count":1,`, `"revision":1,`)
	}
	stdout, _ := ddbd(t, 0, "backup", "--server", proc.url, "full.ddbd")
	wantIn(t, stdout, "revision 1, 1 fact in")

	if err := setFull(proc, false); err != nil {
		t.Fatal(err)
	}
	for _, w := range writes {
		proc.expect(w.route, w.body, `"revision"`)
	}
	proc.stop(os.Kill)
	stdout, _ = ddbd(t, 0, "verify", "--data", dir)
	wantIn(t, stdout, "revision 4, "+humanize.Comma(int64(rows)+3)+" facts in 1 relation, 1 program")
}
