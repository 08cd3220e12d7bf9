package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
)

// printEnvironment heads the report with the hardware, the versions and the settings.
func (r *runner) printEnvironment(ctx context.Context, peers []peer) {
	hardware := []string{fmt.Sprintf("%d logical cores", runtime.NumCPU())}
	if model := processorModel(ctx); model != "" {
		hardware = append([]string{model}, hardware...)
	}
	if memory := memoryField(readOrEmpty("/proc/meminfo"), "MemTotal"); memory > 0 {
		hardware = append(hardware, fmt.Sprintf("%.0f GiB", float64(memory)/1024))
	}
	fmt.Fprintf(r.out, "- Hardware: %s, %s/%s\n", strings.Join(hardware, ", "), runtime.GOOS, runtime.GOARCH)
	versions := firstLine(ctx, r.binary, "version")
	for _, p := range peers {
		if r.usesPeer(p) {
			versions += "; " + p.version(ctx)
		}
	}
	fmt.Fprintf(r.out, "- Versions: %s\n- Settings: `-scale %g -runs %d`\n", versions, r.scale, r.runs)
}

func processorModel(ctx context.Context) string {
	switch runtime.GOOS {
	case "darwin":
		return firstLine(ctx, "sysctl", "-n", "machdep.cpu.brand_string")
	case "windows":
		return os.Getenv("PROCESSOR_IDENTIFIER")
	}
	return procField(readOrEmpty("/proc/cpuinfo"), "model name")
}

// firstLine returns the first line that a command prints, or "" if it prints none.
func firstLine(ctx context.Context, command string, args ...string) string {
	output, _ := exec.CommandContext(ctx, command, args...).Output()
	line, _, _ := strings.Cut(string(output), "\n")
	return strings.TrimSpace(line)
}
