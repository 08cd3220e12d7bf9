package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"time"
)

// measureSouffle times a workload's compiled program on as many threads as ddbd may use. The time
// is that of the whole process, which reads its facts from files in dir.
func measureSouffle(ctx context.Context, dir, cache string, inst *instance) (*measurement, error) {
	threads := fmt.Sprint("-j", runtime.GOMAXPROCS(0))
	binary, err := compileSouffle(ctx, cache, souffleProgram(inst), threads)
	if err != nil {
		return nil, err
	}
	if err := writeFactFiles(dir, inst.stored); err != nil {
		return nil, err
	}
	var output, diagnostics bytes.Buffer
	cmd := exec.CommandContext(ctx, binary, threads, "-F", dir)
	cmd.Stdout, cmd.Stderr = &output, &diagnostics
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	stopWatching := watchMemory(cmd.Process.Pid)
	err = cmd.Wait()
	result := &measurement{cold: time.Since(start)}
	result.peak, _ = stopWatching()
	if err == nil {
		_, err = fmt.Sscan(output.String(), new(string), &result.counts.True)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %.300s", err, &diagnostics)
	}
	return result, nil
}

// souffleProgram translates a workload of plain rules over integers. The result prints the size of
// the goal's relation.
func souffleProgram(inst *instance) string {
	var text strings.Builder
	declared := map[string]bool{}
	declare := func(name string, arity int) {
		if !declared[name] {
			declared[name] = true
			fmt.Fprintf(&text, ".decl %s(%s: number)\n", name, strings.Join(columnNames(arity), ": number, "))
		}
	}
	for _, r := range inst.stored {
		declare(r.name, r.arity())
		fmt.Fprintln(&text, ".input", r.name)
	}
	for _, rule := range parsePlainRules(inst.peerProgram) {
		name, args, _ := strings.Cut(rule[0], "(")
		declare(name, 1+strings.Count(args, ","))
		fmt.Fprintln(&text, rule)
	}
	name, _, _ := strings.Cut(inst.goal, "(")
	fmt.Fprintln(&text, ".printsize", name)
	return text.String()
}

// compileSouffle returns the path of a program's binary. Compiling is slow, so the binary is named
// after its source, and reused if the folder cache has it.
func compileSouffle(ctx context.Context, cache, program, threads string) (string, error) {
	digest := sha256.Sum256([]byte(threads + program))
	binary, err := filepath.Abs(filepath.Join(cache, fmt.Sprintf("souffle-%x", digest[:4])))
	if err != nil {
		return "", err
	}
	if _, err := os.Stat(binary); err == nil {
		return binary, nil
	}
	staging, err := os.MkdirTemp(cache, "compiling-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(staging)
	if err := os.WriteFile(filepath.Join(staging, "rules.dl"), []byte(program), 0o600); err != nil {
		return "", err
	}
	cmd := exec.CommandContext(ctx, souffle.command(), "--no-warn", threads, "-o", "rules", "rules.dl")
	cmd.Dir = staging
	if output, err := cmd.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %.300s", err, output)
	}
	return binary, os.Rename(filepath.Join(staging, "rules"), binary)
}
