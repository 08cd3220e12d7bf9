package main

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// A session is ddbd on a pseudo-terminal.
type session struct {
	t        *testing.T
	command  *exec.Cmd
	keyboard *os.File
	device   *os.File // the side that ddbd has
	unread   string
}

func onTerminal(t *testing.T, environment []string, args ...string) *session {
	t.Helper()
	master, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skipf("there are no pseudo-terminals: %v", err)
	}
	s := &session{t: t, keyboard: os.NewFile(uintptr(master), "terminal")}
	number, err := unix.IoctlGetInt(master, unix.TIOCGPTN)
	s.check(err, unix.IoctlSetPointerInt(master, unix.TIOCSPTLCK, 0), unix.IoctlSetWinsize(master, unix.TIOCSWINSZ, &unix.Winsize{Row: 40, Col: 100}))
	s.device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	binary, noBinary := os.Executable()
	// The deadline only keeps a failure from hanging.
	s.check(err, noBinary, s.keyboard.SetDeadline(time.Now().Add(2*time.Minute)))
	s.command = exec.CommandContext(t.Context(), binary, args...)
	s.command.Env = append(append(os.Environ(), actAsCommand+"=1", "TERM=xterm", "NO_COLOR=", "DDBD_HISTORY=history"), environment...)
	s.command.Stdin, s.command.Stdout, s.command.Stderr = s.device, s.device, s.device
	s.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	s.check(s.command.Start())
	t.Cleanup(func() {
		_ = s.command.Wait() // a test that cares has called end
		s.keyboard.Close()
		s.device.Close()
	})
	return s
}

func (s *session) check(errs ...error) {
	s.t.Helper()
	for _, err := range errs {
		if err != nil {
			s.t.Fatalf("%v, after %q", err, s.unread)
		}
	}
}

// await returns what was shown up to the end of a piece of text.
func (s *session) await(piece string) string {
	s.t.Helper()
	for buffer := make([]byte, 4096); !strings.Contains(s.unread, piece); {
		n, err := s.keyboard.Read(buffer)
		s.check(err)
		s.unread += string(buffer[:n])
	}
	before, after, _ := strings.Cut(s.unread, piece)
	s.unread = after
	return before + piece
}

func (s *session) press(keys string) {
	s.t.Helper()
	_, err := s.keyboard.WriteString(keys)
	s.check(err)
}

func (s *session) hasMode(flag uint32) bool {
	mode, err := unix.IoctlGetTermios(int(s.device.Fd()), unix.TCGETS)
	s.check(err)
	return mode.Lflag&flag != 0
}

// enter types once the editor has drawn a prompt and has taken Ctrl-C over from the terminal.
func (s *session) enter(prompt, keys string) {
	s.t.Helper()
	for s.await("\n" + prompt); s.hasMode(unix.ISIG); {
		time.Sleep(time.Millisecond)
	}
	s.press(keys)
}

func (s *session) end(status int) {
	s.t.Helper()
	_ = s.command.Wait() // the status says it all
	if got := s.command.ProcessState.ExitCode(); got != status || !s.hasMode(unix.ECHO) {
		s.t.Errorf("status %d, and echo %v", got, s.hasMode(unix.ECHO))
	}
}

const ctrlC, ctrlD, arrowUp = "\x03", "\x04", "\x1b[A"

func TestReplEditsAndRemembers(t *testing.T) {
	inFolderWith(t, map[string]string{"rules.pl": "sevenfold(X, Y) :- Y is 7 * X."})
	s := onTerminal(t, nil, "repl", "rules.pl")
	s.enter("?- ", "given_up(\r")
	s.enter("|  ", "half a line"+ctrlC)
	s.enter("?- ", "sev\t111,\r")
	s.enter("|  ", "Y).\r")
	s.await("777  \x1b[32mtrue")
	s.enter("?- ", ctrlD)
	s.end(0)

	temporary := t.TempDir()
	s = onTerminal(t, []string{"NO_COLOR=1", "TMPDIR=" + temporary}, "repl", "rules.pl")
	s.enter("?- ", arrowUp+"\r")
	s.await("777  true")
	s.enter("?- ", "")
	s.check(s.command.Process.Signal(syscall.SIGHUP))
	s.end(1)
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestCtrlCCancelsTheServersQuery(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, nil)
	server := &process{t: t, url: os.Getenv("DDBD_SERVER")}
	s := onTerminal(t, nil, "repl")
	s.enter("?- ", "repeat, fail.\r")
	server.awaitMetric("ddbd_queries_in_flight 1")
	s.press(ctrlC)
	s.await("cancelled")
	server.awaitMetric(`ddbd_queries_total{outcome="cancelled"} 1`)
	s.enter("?- ", "X is 6 * 7.\r")
	s.await("42")
	s.enter("?- ", ":quit\r")
	s.end(0)
}

func TestDataDoesNotSteerTheTerminal(t *testing.T) {
	inFolderWith(t, nil)
	for _, format := range answerFormats {
		s := onTerminal(t, []string{"TERM=dumb"}, "run", "--format", format, "--limit", "1", "-q", `member(X, ['\e[2J\x9b\', b]), write(X)`)
		if shown := s.await("truncated at"); strings.ContainsAny(shown, "\x1b\u009b") || !strings.Contains(shown, "[2J") {
			t.Errorf("%s: %q", format, shown)
		}
		s.end(0)
	}
}
