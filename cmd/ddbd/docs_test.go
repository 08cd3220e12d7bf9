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
	// A block is run only if all its commands match supportedCommand and none matches needsSetup.
	supportedCommand = regexp.MustCompile(`^(ddbd|cat|echo|printf|sed|curl) `)
	needsSetup       = regexp.MustCompile(`ddbd serve|--server|DDBD_SERVER|\| *dot `)
	defaultAddress   = regexp.MustCompile(`(http://)?(localhost|127\.0\.0\.1):7654`)
)

// shellFunctions makes ddbd run the test binary as the command, and makes curl
// ignore the user's configuration and proxy.
const shellFunctions = `ddbd() { ` + actAsCommand + `=1 "$0" "$@"; }
curl() { command curl -q --silent --noproxy '*' "$@"; }
`

// A shownCommand is a command that follows "$ " in a console block of the manual.
type shownCommand struct {
	line   string // the command, without its here-document
	script string // the text to give to the shell, with the here-document
	output string // what the manual shows below the command
}

// unsupported reports whether the command needs a program or a server that the test does not provide.
func (c shownCommand) unsupported() bool {
	return !supportedCommand.MatchString(c.line) || needsSetup.MatchString(c.line)
}

// The console blocks of a page run in order through sh, in a folder that has a copy of
// examples/. They talk to an empty server, whose address is in DDBD_SERVER and replaces
// the default address in the commands. In the expected output, ... stands for any text.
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
			if slices.ContainsFunc(shown, shownCommand.unsupported) {
				t.Logf("%s: not run: %s", filepath.Base(page), shown[0].line)
			} else {
				commands = append(commands, shown...)
			}
		}
		checked[filepath.Base(page)] = len(commands)
		if len(commands) > 0 {
			t.Run(filepath.Base(page), func(t *testing.T) { runShown(t, root, commands) })
		}
	}
	for _, page := range []string{"README.md", "tutorial.md", "commands.md", "explain.md", "http.md", "access-control.md"} {
		if checked[page] == 0 {
			t.Errorf("%s has no example that is run", page)
		}
	}
}

// readBlock splits the text of a console block into its commands.
func readBlock(block string) []shownCommand {
	var commands []shownCommand
	var closer string  // the word that ends the current here-document, or "" outside one
	continued := false // whether the previous line ended in a backslash
	for line := range strings.Lines(block) {
		last := len(commands) - 1
		bare := strings.TrimSuffix(line, "\n")
		switch {
		case closer != "":
			commands[last].script += line
			if bare == closer {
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

// runShown runs the commands of one page, and compares their output with what the page shows.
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
		script := defaultAddress.ReplaceAllLiteralString(shown.script, os.Getenv("DDBD_SERVER"))
		shell := exec.CommandContext(t.Context(), "sh", "-c", shellFunctions+script, binary)
		got, _ := shell.CombinedOutput() // a page may show an error
		want := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(shown.output)), `\.\.\.`, `.*`)
		if !regexp.MustCompile(`(?s)^` + want + `$`).MatchString(strings.TrimSpace(string(got))) {
			t.Errorf("$ %s\nthe page shows\n%s\nbut it prints\n%s", shown.line, shown.output, got)
		}
	}
}
