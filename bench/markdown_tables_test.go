package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"testing"
	"time"
)

func sampleOutcomes() []outcome {
	own := &measurement{counts: counts{3, 1}, cold: 100 * time.Millisecond, warm: time.Millisecond, peak: 200}
	return []outcome{
		{workload: workload{name: "met", target: 5}, ddbd: own, peer: &measurement{cold: 2 * time.Second, peak: 400}},
		{workload: workload{name: "missed", target: 25}, ddbd: own, peer: &measurement{cold: 2 * time.Second, peak: 300}},
		{workload: workload{name: "alone", target: 0.5}, ddbd: own, peerErr: errPeerTimeout},
		{workload: workload{name: "broken", target: 5}, err: errors.New("out of memory")},
		{workload: workload{name: "debian", target: 5}, err: errNoPackageIndex},
	}
}

func TestOutcomeRows(t *testing.T) {
	var out bytes.Buffer
	for _, o := range sampleOutcomes() {
		printOutcome(&out, o, true)
	}
	wantIn(t, out.String(),
		"| `met` | 3 + 1 undefined | 100 ms | 1.0 ms | 200 MiB | 2.00 s | 400 MiB | 20.0× | 5× | yes |\n",
		"| 300 MiB | 20.0× | 25× | no: time, memory |\n",
		"| 200 MiB | timed out | – | – | 0.5× | – |\n",
		"| `broken` | failed |", "| `debian` | skipped |")
}

func TestChart(t *testing.T) {
	svg := drawChart([]panel{{"Sample", sampleOutcomes()}})
	var parsed struct {
		Labels []string `xml:"text"`
	}
	if err := xml.Unmarshal(svg, &parsed); err != nil || len(parsed.Labels) == 0 {
		t.Fatalf("no labels, or not XML: %v", err)
	}
	wantIn(t, string(svg), ">0.1×<", ">100×<", ">20.0× of 5×<", ">20.0× of 25×<", ">not compared<")
	if got := bytes.Count(svg, []byte(missedColour)); got != 2 {
		t.Errorf("%d marks of a miss, want the legend's and one bar", got)
	}
}

func TestPercentile(t *testing.T) {
	var values []int
	for n := 200; n > 0; n-- {
		values = append(values, n)
	}
	got := [...]int{percentile(values, 50), percentile(values, 99), median([]int{9, 1, 5}), percentile([]int{7}, 99)}
	if want := [...]int{100, 198, 5, 7}; got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}
