package main

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

const (
	startTimeout      = 30 * time.Second
	stopTimeout       = 15 * time.Second
	readyPollInterval = 500 * time.Microsecond
)

// A server is one `ddbd serve` process on loopback.
type server struct {
	*client
	pid     int
	started time.Time
	cancel  context.CancelFunc
	// exited is closed when the process has ended. Only then may log be read.
	exited chan struct{}
	log    bytes.Buffer
}

// buildServer compiles ddbd into dir, and returns the path of the binary.
func buildServer(ctx context.Context, dir string) (string, error) {
	binary := filepath.Join(dir, "ddbd")
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	build := exec.CommandContext(ctx, "go", "build", "-o", binary, "github.com/ddbd/ddbd/cmd/ddbd")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("build ddbd: %w\n%s", err, output)
	}
	return binary, nil
}

// startServer starts a server on a data folder, and returns once it is ready. settings are extra
// environment variables. The caller must stop the server.
func (r *runner) startServer(ctx context.Context, data string, settings ...string) (*server, error) {
	address, err := freeAddress()
	if err != nil {
		return nil, err
	}
	srv := &server{client: newClient(address), exited: make(chan struct{})}
	ctx, srv.cancel = context.WithCancel(ctx)
	cmd := exec.CommandContext(ctx, r.binary, "serve", "--data", data, "--listen", address)
	cmd.Env = append(os.Environ(), "DDBD_QUERY_TIMEOUT="+r.timeout.String())
	cmd.Env = append(cmd.Env, settings...)
	cmd.Stdout, cmd.Stderr = &srv.log, &srv.log
	if runtime.GOOS != "windows" {
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
	}
	cmd.WaitDelay = stopTimeout
	srv.started = time.Now()
	if err := cmd.Start(); err != nil {
		srv.cancel()
		return nil, err
	}
	srv.pid = cmd.Process.Pid
	go func() {
		_ = cmd.Wait() // An early exit shows as a failed request.
		close(srv.exited)
	}()
	if err := srv.awaitReady(ctx); err != nil {
		srv.stop()
		return nil, fmt.Errorf("the server did not start: %w: %s", err, bytes.TrimSpace(srv.log.Bytes()))
	}
	return srv, nil
}

func (s *server) awaitReady(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		err := s.get(ctx, "/readyz")
		if err == nil || ctx.Err() != nil {
			return err
		}
		select {
		case <-s.exited:
			return err
		case <-time.After(readyPollInterval):
		}
	}
}

func (s *server) stop() {
	s.http.CloseIdleConnections()
	s.cancel()
	<-s.exited
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
