package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// A process is ddbd running in a child process.
type process struct {
	t       *testing.T
	command *exec.Cmd
	output  *bufio.Scanner // standard output and standard error
	// url and curl are the address and the example command from a server's start-up message.
	url, curl string
}

// launch starts ddbd with extra environment variables. The process is killed when the test ends.
func launch(t *testing.T, environment []string, args ...string) *process {
	t.Helper()
	binary, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// The deadline only keeps a failure from hanging.
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	command := exec.CommandContext(ctx, binary, args...)
	command.Env = append(os.Environ(), actAsCommand+"=1")
	command.Env = append(command.Env, environment...)
	output, err := command.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	command.Stderr = command.Stdout
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		cancel()
		_ = command.Wait() // a test that needs the exit status has called stop
	})
	return &process{t: t, command: command, output: bufio.NewScanner(output)}
}

// launchServer serves the database in the current folder on a free port.
func launchServer(t *testing.T, environment []string, files ...string) *process {
	t.Helper()
	proc := launch(t, environment, append([]string{"serve", "--listen", "127.0.0.1:0"}, files...)...)
	proc.url = strings.TrimPrefix(proc.awaitLine("ddbd is serving at "), "ddbd is serving at ")
	proc.curl = strings.TrimSpace(proc.awaitLine("curl "))
	return proc
}

// awaitLine returns the next line of output that contains piece.
func (p *process) awaitLine(piece string) string {
	p.t.Helper()
	for p.output.Scan() {
		p.t.Log(p.output.Text())
		if strings.Contains(p.output.Text(), piece) {
			return p.output.Text()
		}
	}
	p.t.Fatalf("the process ended without printing %q", piece)
	return ""
}

// stop sends a signal and returns the exit status.
func (p *process) stop(signal os.Signal) int {
	p.t.Helper()
	if err := p.command.Process.Signal(signal); err != nil {
		p.t.Fatal(err)
	}
	for p.output.Scan() {
		p.t.Log(p.output.Text())
	}
	_ = p.command.Wait() // the caller checks the exit status
	return p.command.ProcessState.ExitCode()
}

// request returns the body of the reply to a route such as "GET /healthz", or else the text of the error.
func (p *process) request(ctx context.Context, route, body string, headers ...string) string {
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(ctx, method, p.url+path, strings.NewReader(body))
	if err != nil {
		return err.Error()
	}
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Set(name, value)
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err.Error()
	}
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	if err != nil {
		return err.Error()
	}
	return string(content)
}

// expect makes a request, and checks that the reply contains each of the pieces.
func (p *process) expect(route, body string, pieces ...string) {
	p.t.Helper()
	wantIn(p.t, p.request(p.t.Context(), route, body), pieces...)
}

// awaitMetric polls /metrics until it has the given line.
func (p *process) awaitMetric(line string) {
	p.t.Helper()
	for {
		page := p.request(p.t.Context(), "GET /metrics", "")
		if strings.Contains(page, "\n"+line+"\n") {
			return
		}
		if !strings.HasPrefix(page, "# HELP") {
			p.t.Fatalf("waiting for %s: %s", line, page)
		}
		time.Sleep(5 * time.Millisecond)
	}
}

// runExampleQuery has a shell parse the curl command from the start-up message, and makes the
// request that curl would make.
func (p *process) runExampleQuery() string {
	p.t.Helper()
	words, err := exec.Command("sh", "-c", `curl() { printf '%s\n' "$@"; }; `+p.curl).Output()
	body, ok := strings.CutPrefix(string(words), p.url+"/v1/query\n-d\n")
	if err != nil || !ok {
		p.t.Fatalf("%s has the words %q: %v", p.curl, words, err)
	}
	return p.request(p.t.Context(), "POST /v1/query", body)
}
