package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
)

const tinyScale = 0.03

func requirePeer(t *testing.T, p peer) {
	t.Helper()
	if !p.installed() {
		t.Skipf("%s is not installed, so there is nothing to compare with", p.command())
	}
}

func TestWorkloadsAgreeWithPeer(t *testing.T) {
	for _, w := range slices.Concat(coreWorkloads, shapeWorkloads, sqlWorkloads) {
		t.Run(w.name, func(t *testing.T) {
			requirePeer(t, w.against)
			t.Parallel()
			inst, err := w.instantiate(sampleGenerator(tinyScale))
			if err != nil {
				t.Fatal(err)
			}
			checkAgainstPeer(t, inst)
		})
	}
}

func checkAgainstPeer(t *testing.T, inst *instance) {
	t.Helper()
	peer, err := measurePeer(t.Context(), inst, t.TempDir(), time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	if peer.counts == (counts{}) {
		t.Error("the input is too small to have answers")
	}
	dir, err := prepareDatabase(t.Context(), t.TempDir(), inst)
	if err != nil {
		t.Fatal(err)
	}
	for truth, want := range map[string]int{"true": peer.counts.True, "undefined": peer.counts.Undefined} {
		got, _, err := countInProcess(t.Context(), dir, countQuery(inst.goal, truth), time.Minute)
		if err != nil || got != want {
			t.Errorf("%d %s answers and error %v, but %v has %d", got, truth, err, inst.against, want)
		}
	}
	if inst.sql != "" {
		got, _, err := countInProcess(t.Context(), dir, checksumQuery(inst.goal), time.Minute)
		if err != nil || got != peer.checksum {
			t.Errorf("the checksum is %d with error %v, but %v has %d", got, err, inst.against, peer.checksum)
		}
	}
}

// Soufflé takes too long to compile for a test, so SWI-Prolog checks the analyses instead.
func TestAnalysesAgreeWithSWIProlog(t *testing.T) {
	requirePeer(t, swiProlog)
	for _, w := range analysisWorkloads {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			inst, err := w.instantiate(sampleGenerator(0.01))
			if err != nil {
				t.Fatal(err)
			}
			if w.shuffled && slices.EqualFunc(parsePlainRules(inst.program), parsePlainRules(inst.peerProgram), slices.Equal) {
				t.Error("the rules are not shuffled")
			}
			inst.against = swiProlog
			var tabled strings.Builder
			for _, rule := range parsePlainRules(inst.peerProgram) {
				name, args, _ := strings.Cut(rule[0], "(")
				if declaration := fmt.Sprintf(":- table %s/%d.\n", name, 1+strings.Count(args, ",")); !strings.Contains(tabled.String(), declaration) {
					tabled.WriteString(declaration)
				}
				fmt.Fprintln(&tabled, rule)
			}
			inst.peerProgram = tabled.String()
			checkAgainstPeer(t, inst)
		})
	}
}

func TestPeerThatNeverEndsTimesOut(t *testing.T) {
	requirePeer(t, swiProlog)
	if _, err := measurePeer(t.Context(), &instance{goal: "repeat"}, t.TempDir(), time.Millisecond); !errors.Is(err, errPeerTimeout) {
		t.Errorf("got %v", err)
	}
}

func TestDatabaseIsReusedOnlyForTheSameContent(t *testing.T) {
	root := t.TempDir()
	prepare := func(rows string) string {
		inst := &instance{stored: []*relation{{"edge", []byte(rows)}}}
		dir, err := prepareDatabase(t.Context(), root, inst)
		if err != nil {
			t.Fatal(err)
		}
		return dir
	}
	first := prepare("1\t2\n")
	again := prepare("1\t2\n")
	other := prepare("1\t3\n")
	if again != first || other == first {
		t.Errorf("got the folders %s, %s and %s", first, again, other)
	}
}
