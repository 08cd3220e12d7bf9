package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"time"
)

// A peer is a system that ddbd is compared with.
type peer int

const (
	swiProlog peer = iota
	sqlite
	souffle
)

var errPeerTimeout = errors.New("timed out")

func (p peer) String() string { return [...]string{"SWI-Prolog", "SQLite", "Soufflé"}[p] }

func (p peer) command() string { return [...]string{"swipl", "sqlite3", "souffle"}[p] }

func (p peer) installed() bool {
	_, err := exec.LookPath(p.command())
	return err == nil
}

var versionNumber = regexp.MustCompile(`\d+(\.\d+)+`)

// version returns the peer's name, with its version if it reports one.
func (p peer) version(ctx context.Context) string {
	output, _ := exec.CommandContext(ctx, p.command(), "--version").Output()
	return strings.TrimSpace(fmt.Sprintf("%v %s", p, versionNumber.Find(output)))
}

// usesPeer reports whether the flags ask for a comparison with a peer, and the peer is installed.
func (o *options) usesPeer(p peer) bool {
	return o.peer && (p != sqlite || o.sqlite) && p.installed()
}

// measurePeer runs a generated workload once on its peer. The timeout includes loading and
// compiling. A compiled program is kept in the folder cache.
func measurePeer(ctx context.Context, inst *instance, cache string, timeout time.Duration) (result *measurement, err error) {
	ctx, cancel := context.WithTimeoutCause(ctx, timeout, errPeerTimeout)
	defer cancel()
	dir, err := os.MkdirTemp("", "ddbd-bench-peer-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	switch inst.against {
	case swiProlog:
		result, err = measureSWIProlog(ctx, dir, inst)
	case sqlite:
		result, err = measureSQLite(ctx, dir, inst)
	case souffle:
		result, err = measureSouffle(ctx, dir, cache, inst)
	}
	if err != nil {
		return nil, fmt.Errorf("%v: %w", inst.against, cmp.Or(context.Cause(ctx), err))
	}
	return result, nil
}

// writeFactFiles writes the distinct rows of each relation to NAME.facts in dir, separated by tabs.
func writeFactFiles(dir string, relations []*relation) error {
	for _, r := range relations {
		var text bytes.Buffer
		for row := range r.distinctRows() {
			text.WriteString(strings.Join(row, "\t") + "\n")
		}
		if err := os.WriteFile(filepath.Join(dir, r.name+".facts"), text.Bytes(), 0o600); err != nil {
			return err
		}
	}
	return nil
}

// columnNames returns the names that a peer gives to the columns of a relation: a, b, c and so on.
func columnNames(arity int) []string { return strings.Split("abcdefgh"[:arity], "") }
