package terminal

import (
	"io"
	"strings"
	"testing"
	"time"
)

func TestATerminalGetsNoControlCharacter(t *testing.T) {
	const data, want = "a\x1b[2J\r\u009b\u202e\x9b日本\t\n", `a\x1b\[2J\xd\\x9b\\x202e\` + "\uFFFD日本\t\n"
	for size := 1; size <= len(data); size++ {
		var shown strings.Builder
		s := &guardedWriter{raw: &shown}
		for at := 0; at < len(data); at += size {
			piece := data[at:min(at+size, len(data))]
			if n, err := io.WriteString(s, piece); n != len(piece) || err != nil {
				t.Fatal(n, err)
			}
		}
		if shown.String() != want {
			t.Errorf("in pieces of %d: got %q", size, &shown)
		}
	}
}

func TestColoursNeedACapableTerminal(t *testing.T) {
	for _, c := range []struct {
		w             io.Writer
		kind, noColor string
		want          bool
	}{{&guardedWriter{}, "xterm", "", true}, {&guardedWriter{}, "xterm", "1", false}, {&guardedWriter{}, "dumb", "", false}, {Guard(io.Discard), "xterm", "", false}} {
		t.Setenv("TERM", c.kind)
		t.Setenv("NO_COLOR", c.noColor)
		if _, palette := Colours(c.w); bool(palette) != c.want {
			t.Errorf("%+v: got %v", c, palette)
		}
	}
}

func TestProgressLine(t *testing.T) {
	p := StartProgress(io.Discard, "data/edge.csv", strings.NewReader("1,2\n"), 4)
	defer p.Stop()
	for _, want := range []string{"edge.csv [==========          ]  50% 2 B sent, 3s", "100% 4 B sent, 3s", "sent, storing"} {
		_, _ = p.Read(make([]byte, 2))
		if got := p.line(3 * time.Second); !strings.Contains(got, want) {
			t.Errorf("no %q in %q", want, got)
		}
	}
}
