package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

//go:embed swi_prolog_driver.pl
var peerDriver []byte

// measureSWIProlog runs a workload once in a new process of SWI-Prolog, with its files in dir.
func measureSWIProlog(ctx context.Context, dir string, inst *instance) (*measurement, error) {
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

	cmd := exec.CommandContext(ctx, swiProlog.command(), "-O", "--table-space=8g", "--stack-limit=8g",
		"-f", "none", "-g", "bench_main", "-t", "halt", "driver.pl")
	var diagnostics bytes.Buffer
	cmd.Dir = dir
	cmd.Stderr = &diagnostics
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%w: %.300s", err, diagnostics.Bytes())
	}

	var seconds float64
	var all, trueAnswers int
	if _, err := fmt.Sscan(string(output), &seconds, &all, &trueAnswers); err != nil {
		return nil, fmt.Errorf("it printed %.100q: %w", output, err)
	}
	return &measurement{
		counts: counts{trueAnswers, all - trueAnswers},
		cold:   time.Duration(seconds * float64(time.Second)),
		peak:   peakInStatus(string(output)),
	}, nil
}
