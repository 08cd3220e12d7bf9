package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
)

var (
	consoleBlock = regexp.MustCompile("(?ms)^```console\n(.*?)^```$")
	hereDocument = regexp.MustCompile(`<<\s*'?(\w+)'?`)
	// A block is run only if each command starts like this and none needs more than the test gives.
	selfContained = regexp.MustCompile(`^(ddbd|cat|echo|printf|curl) `)
	needsMore     = regexp.MustCompile(`ddbd serve|--server|DDBD_SERVER|\| *dot `)
	usualAddress  = regexp.MustCompile(`(http://)?(localhost|127\.0\.0\.1):7654`)
)

const shellFunctions = `ddbd() { ` + actAsCommand + `=1 "$0" "$@"; }
curl() { command curl -q --silent --noproxy '*' "$@"; }
`

// A shownCommand is one that follows "$ " in the manual, with the output below it.
type shownCommand struct{ line, script, output string }

// The console blocks of a page run in order through sh, in a folder that has a copy of
// examples/, with an empty server in DDBD_SERVER and in place of the usual address.
// In their output, ... stands for any text.
func TestConsoleExamplesOfTheManual(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the examples are for a POSIX shell")
	}
	root, _ := filepath.Abs("../..")
	pages, _ := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	checked := map[string]int{}
	for _, page := range append(pages, filepath.Join(root, "README.md")) {
		content, err := os.ReadFile(page)
		if err != nil {
			t.Fatal(err)
		}
		var commands []shownCommand
		for _, block := range consoleBlock.FindAllStringSubmatch(string(content), -1) {
			shown := readBlock(block[1])
			if slices.ContainsFunc(shown, func(c shownCommand) bool { return !selfContained.MatchString(c.line) || needsMore.MatchString(c.line) }) {
				t.Logf("%s: not run: %s", filepath.Base(page), shown[0].line)
			} else {
				commands = append(commands, shown...)
			}
		}
		if checked[filepath.Base(page)] = len(commands); len(commands) > 0 {
			t.Run(filepath.Base(page), func(t *testing.T) { runShown(t, root, commands) })
		}
	}
	for _, page := range []string{"README.md", "tutorial.md", "commands.md", "explain.md", "http.md"} {
		if checked[page] == 0 {
			t.Errorf("%s has no example that is run", page)
		}
	}
}

func readBlock(block string) []shownCommand {
	var commands []shownCommand
	var closer string // of the here-document that is open
	continued := false
	for line := range strings.Lines(block) {
		last, bare := len(commands)-1, strings.TrimSuffix(line, "\n")
		switch {
		case closer != "":
			if commands[last].script += line; bare == closer {
				closer = ""
			}
			continue
		case continued:
			commands[last].line += bare
			commands[last].script += line
		case last < 0 || strings.HasPrefix(line, "$ "):
			bare = strings.Replace(strings.TrimPrefix(bare, "$ "), "go run ./cmd/ddbd", "ddbd", 1)
			commands = append(commands, shownCommand{line: bare, script: bare + "\n"})
		default:
			commands[last].output += line
			continue
		}
		if match := hereDocument.FindStringSubmatch(bare); match != nil {
			closer = match[1]
		}
		continued = strings.HasSuffix(bare, `\`)
	}
	return commands
}

func runShown(t *testing.T, root string, commands []shownCommand) {
	useEmptyServer(t)
	inFolderWith(t, nil)
	binary, err := os.Executable()
	if err == nil {
		err = os.CopyFS("examples", os.DirFS(filepath.Join(root, "examples")))
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, shown := range commands {
		if _, err := exec.LookPath("curl"); err != nil && strings.HasPrefix(shown.line, "curl ") {
			t.Skip("the rest of the page needs curl on PATH")
		}
		script := usualAddress.ReplaceAllLiteralString(shown.script, os.Getenv("DDBD_SERVER"))
		shell := exec.CommandContext(t.Context(), "sh", "-c", shellFunctions+script, binary)
		got, _ := shell.CombinedOutput() // a page may show an error
		want := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown.output)), `\.\.\.`, `.*`)
		if !regexp.MustCompile(`(?s)^` + want + `$`).MatchString(strings.TrimSpace(string(got))) {
			t.Errorf("$ %s\nthe page shows\n%s\nbut it prints\n%s", shown.line, shown.output, got)
		}
	}
}
