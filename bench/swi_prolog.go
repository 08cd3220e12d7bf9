package main

import (
	"bytes"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const peerCommand = "swipl"

//go:embed swi_prolog_driver.pl
var peerDriver []byte

var errPeerTimeout = errors.New("SWI-Prolog timed out")

func peerInstalled() bool {
	_, err := exec.LookPath(peerCommand)
	return err == nil
}

// measurePeer runs a generated workload once in a new process of SWI-Prolog, the peer that ddbd is
// compared with. The timeout includes loading.
func measurePeer(ctx context.Context, inst *instance, timeout time.Duration) (*measurement, error) {
	dir, err := os.MkdirTemp("", "ddbd-bench-peer-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	files := map[string][]byte{
		"driver.pl": fmt.Appendf(bytes.Clone(peerDriver), "bench_main :- bench_measure((%s)).\n", inst.goal),
		"rules.pl":  []byte(inst.peerProgram),
		"facts.pl":  prologFacts(inst.stored),
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o600); err != nil {
			return nil, err
		}
	}

	ctx, cancel := context.WithTimeoutCause(ctx, timeout, errPeerTimeout)
	defer cancel()
	cmd := exec.CommandContext(ctx, peerCommand, "-O", "--table-space=8g", "--stack-limit=8g",
		"-f", "none", "-g", "bench_main", "-t", "halt", "driver.pl")
	var diagnostics bytes.Buffer
	cmd.Dir = dir
	cmd.Stderr = &diagnostics
	output, err := cmd.Output()
	if err != nil {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		return nil, fmt.Errorf("SWI-Prolog failed: %w: %.300s", err, diagnostics.Bytes())
	}

	var seconds float64
	var all, trueAnswers int
	if _, err := fmt.Sscan(string(output), &seconds, &all, &trueAnswers); err != nil {
		return nil, fmt.Errorf("SWI-Prolog printed %.100q: %w", output, err)
	}
	return &measurement{
		counts: counts{trueAnswers, all - trueAnswers},
		cold:   time.Duration(seconds * float64(time.Second)),
		peak:   peakInStatus(string(output)),
	}, nil
}
