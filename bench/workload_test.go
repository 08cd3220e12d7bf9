package main

import (
	"errors"
	"slices"
	"testing"
	"time"
)

const tinyScale = 0.03

func requirePeer(t *testing.T) {
	t.Helper()
	if !peerInstalled() {
		t.Skip("swipl is not installed, so there is nothing to compare with")
	}
}

func TestWorkloadsAgreeWithPeer(t *testing.T) {
	requirePeer(t)
	for _, w := range slices.Concat(coreWorkloads, shapeWorkloads) {
		t.Run(w.name, func(t *testing.T) {
			t.Parallel()
			inst, err := w.instantiate(sampleGenerator(tinyScale))
			if err != nil {
				t.Fatal(err)
			}
			peer, err := measurePeer(t.Context(), inst, time.Minute)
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
					t.Errorf("%d %s answers and error %v, but SWI-Prolog has %d", got, truth, err, want)
				}
			}
		})
	}
}

func TestPeerThatNeverEndsTimesOut(t *testing.T) {
	requirePeer(t)
	if _, err := measurePeer(t.Context(), &instance{goal: "repeat"}, time.Millisecond); !errors.Is(err, errPeerTimeout) {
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
