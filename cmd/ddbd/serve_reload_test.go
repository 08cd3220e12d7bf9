//go:build unix

package main

import (
	"bufio"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/testcert"
)

func (p *process) sendSIGHUP() {
	p.t.Helper()
	if err := p.command.Process.Signal(syscall.SIGHUP); err != nil {
		p.t.Fatal(err)
	}
}

// expectStatuses makes a write with each token, and checks the status of the response.
func (p *process) expectStatuses(want map[string]int) {
	p.t.Helper()
	for token, status := range want {
		request, err := http.NewRequestWithContext(p.t.Context(), http.MethodPost, p.url+"/v1/facts", strings.NewReader(`{"insert": {"p": [[1]]}}`))
		if err != nil {
			p.t.Fatal(err)
		}
		request.Header.Set("Authorization", "Bearer "+token)
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			p.t.Fatal(err)
		}
		response.Body.Close()
		if response.StatusCode != status {
			p.t.Errorf("a write with the token %q got %d, want %d", token, response.StatusCode, status)
		}
	}
}

func overwrite(t *testing.T, file, content string) {
	t.Helper()
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestSIGHUPReloadsTheTokenFiles(t *testing.T) {
	inFolderWith(t, map[string]string{"write": "w1\n", "read": "r1\n"})
	proc := launchServer(t, []string{"DDBD_AUTH_TOKEN_FILE=write", "DDBD_AUTH_READ_TOKEN_FILE=read"})
	overwrite(t, "write", "w2\n")
	overwrite(t, "read", "r2\n")
	proc.sendSIGHUP()
	proc.awaitLine("reload finished")
	proc.expectStatuses(map[string]int{"w1": 401, "r1": 401, "w2": 200, "r2": 403})

	overwrite(t, "write", "")
	if err := os.Remove("read"); err != nil {
		t.Fatal(err)
	}
	proc.sendSIGHUP()
	wantIn(t, proc.awaitLine("keeping the old token"), "auth.token_file: the file is empty", "auth.read_token_file: the file cannot be read")
	proc.awaitLine("reload finished")
	proc.expectStatuses(map[string]int{"": 401, "w1": 401, "w2": 200, "r2": 403})
	if status := proc.stop(syscall.SIGTERM); status != 0 {
		t.Errorf("status %d", status)
	}
}

func TestSIGHUPReloadsACertificateWhoseFilesLookUnchanged(t *testing.T) {
	inFolderWith(t, nil)
	testcert.Write(t, "server")
	proc := launchServer(t, []string{"DDBD_TLS_CERT=server.crt", "DDBD_TLS_KEY=server.key"})
	proc.sendSIGHUP()
	proc.awaitLine("certificate reloaded")

	overwrite(t, "server.key", "")
	for range 2 {
		proc.sendSIGHUP()
		proc.awaitLine("keeping the old certificate")
	}
}

func TestServerOutlivesTheReaderOfItsOutput(t *testing.T) {
	inFolderWith(t, nil)
	binary, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), binary, "serve", "--listen", "127.0.0.1:0")
	command.Env = append(os.Environ(), actAsCommand+"=1", "DDBD_LOG_LEVEL=debug")
	output, err := command.StdoutPipe()
	if err != nil {
		t.Fatal(err)
	}
	command.Stderr = command.Stdout
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	proc := &process{t: t, command: command, output: bufio.NewScanner(output)}
	proc.url = strings.TrimPrefix(proc.awaitLine("ddbd is serving at "), "ddbd is serving at ")
	output.Close()

	for range 2 { // each request is logged
		proc.expect("POST /v1/query", `{"query": "X = 1"}`, `{"X":1}`)
	}
	proc.sendSIGHUP()
	if status := proc.stop(syscall.SIGTERM); status != 0 {
		t.Errorf("the server ended with %v", command.ProcessState)
	}
}
