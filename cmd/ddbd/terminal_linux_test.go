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

	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
)

// A terminalSession is a ddbd process that runs on a pseudo-terminal.
type terminalSession struct {
	t       *testing.T
	command *exec.Cmd
	master  *os.File // the side on which the test types and reads
	device  *os.File // the side that ddbd uses
	unread  string   // output that await has not returned yet
}

func onTerminal(t *testing.T, environment []string, args ...string) *terminalSession {
	t.Helper()
	master, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		t.Skipf("there are no pseudo-terminals: %v", err)
	}
	session := &terminalSession{t: t, master: os.NewFile(uintptr(master), "terminal")}
	number, err := unix.IoctlGetInt(master, unix.TIOCGPTN)
	session.check(err)
	session.check(unix.IoctlSetPointerInt(master, unix.TIOCSPTLCK, 0))
	session.check(unix.IoctlSetWinsize(master, unix.TIOCSWINSZ, &unix.Winsize{Row: 40, Col: 100}))
	session.device, err = os.OpenFile(fmt.Sprint("/dev/pts/", number), os.O_RDWR|unix.O_NOCTTY, 0)
	binary, binaryErr := os.Executable()
	// The deadline only keeps a failure from hanging.
	session.check(err, binaryErr, session.master.SetDeadline(time.Now().Add(2*time.Minute)))
	session.command = exec.CommandContext(t.Context(), binary, args...)
	session.command.Env = append(append(os.Environ(), actAsCommand+"=1", "TERM=xterm", "NO_COLOR=", "DDBD_HISTORY=history"), environment...)
	session.command.Stdin, session.command.Stdout, session.command.Stderr = session.device, session.device, session.device
	session.command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	session.check(session.command.Start())
	t.Cleanup(func() {
		_ = session.command.Wait() // a test that needs the exit status has called end
		session.master.Close()
		session.device.Close()
	})
	return session
}

func (s *terminalSession) check(errs ...error) {
	s.t.Helper()
	for _, err := range errs {
		if err != nil {
			s.t.Fatalf("%v, after %q", err, s.unread)
		}
	}
}

// await reads until the terminal shows piece, and returns the output up to the end of piece.
func (s *terminalSession) await(piece string) string {
	s.t.Helper()
	for buffer := make([]byte, 4096); !strings.Contains(s.unread, piece); {
		n, err := s.master.Read(buffer)
		s.check(err)
		s.unread += string(buffer[:n])
	}
	before, after, _ := strings.Cut(s.unread, piece)
	s.unread = after
	return before + piece
}

func (s *terminalSession) press(keys string) {
	s.t.Helper()
	_, err := s.master.WriteString(keys)
	s.check(err)
}

func (s *terminalSession) hasMode(flag uint32) bool {
	mode, err := unix.IoctlGetTermios(int(s.device.Fd()), unix.TCGETS)
	s.check(err)
	return mode.Lflag&flag != 0
}

// enter types keys once the line editor has drawn the prompt and put the terminal in raw mode,
// where Ctrl-C is a key and not a signal.
func (s *terminalSession) enter(prompt, keys string) {
	s.t.Helper()
	s.await("\n" + prompt)
	for s.hasMode(unix.ISIG) {
		time.Sleep(time.Millisecond)
	}
	s.press(keys)
}

// end waits for the process, and checks its exit status and that it turned echo back on.
func (s *terminalSession) end(status int) {
	s.t.Helper()
	_ = s.command.Wait() // the exit status is checked below
	if got := s.command.ProcessState.ExitCode(); got != status || !s.hasMode(unix.ECHO) {
		s.t.Errorf("status %d, and echo %v", got, s.hasMode(unix.ECHO))
	}
}

const ctrlC, ctrlD, arrowUp = "\x03", "\x04", "\x1b[A"

func TestReplEditsAndRemembers(t *testing.T) {
	inFolderWith(t, map[string]string{"rules.pl": "sevenfold(X, Y) :- Y is 7 * X."})
	session := onTerminal(t, nil, "repl", "rules.pl")
	session.enter("?- ", "given_up(\r")
	session.enter("|  ", "half a line"+ctrlC)
	session.enter("?- ", "sev\t111,\r")
	session.enter("|  ", "Y).\r")
	session.await("777  \x1b[32mtrue")
	session.enter("?- ", ctrlD)
	session.end(0)

	temporary := t.TempDir()
	session = onTerminal(t, []string{"NO_COLOR=1", "TMPDIR=" + temporary}, "repl", "rules.pl")
	session.enter("?- ", arrowUp+"\r")
	session.await("777  true")
	session.enter("?- ", "")
	session.check(session.command.Process.Signal(syscall.SIGHUP))
	session.end(1)
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("left behind: %v", left)
	}
}

func TestReplOnAWideRelation(t *testing.T) {
	var header, row, pairs []string
	for letter := 'a'; letter < 'a'+20; letter++ {
		header = append(header, fmt.Sprintf("%c column", letter))
		row = append(row, fmt.Sprintf("%c_value", letter))
		pairs = append(pairs, fmt.Sprintf("%c\t%c", letter, letter-'a'+'A'))
	}
	inFolderWith(t, map[string]string{"wide.csv": strings.Join(header, ",") + "\n" + strings.Join(row, ",") + "\n"})
	session := onTerminal(t, []string{"NO_COLOR=1"}, "repl", "--header", "wide.csv")
	session.enter("?- ", "wi\t\r")
	session.enter("|  ", strings.Join(pairs, ", ")+"}.\r")
	session.await("\r\nA      a_value\r\nB      b_value\r\n")
	session.await("\r\nT      t_value\r\ntruth  true\r\n")
	session.enter("?- ", ctrlD)
	session.end(0)
}

func TestCtrlCCancelsTheServersQuery(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, nil)
	server := &process{t: t, url: os.Getenv("DDBD_SERVER")}
	session := onTerminal(t, nil, "repl")
	session.enter("?- ", "repeat, fail.\r")
	server.awaitMetric("ddbd_queries_in_flight 1")
	session.press(ctrlC)
	session.await("cancelled")
	server.awaitMetric(`ddbd_queries_total{outcome="cancelled"} 1`)
	session.enter("?- ", "X is 6 * 7.\r")
	session.await("42")
	session.enter("?- ", ":quit\r")
	session.end(0)
}

func TestControlCharactersInDataAreEscaped(t *testing.T) {
	inFolderWith(t, nil)
	for _, format := range output.AnswerFormats {
		session := onTerminal(t, []string{"TERM=dumb"}, "run", "--format", format, "--limit", "1", "-q", `member(X, ['\e[2J\x9b\', b]), write(X)`)
		if shown := session.await("truncated at"); strings.ContainsAny(shown, "\x1b\u009b") || !strings.Contains(shown, "[2J") {
			t.Errorf("%s: %q", format, shown)
		}
		session.end(0)
	}
}
