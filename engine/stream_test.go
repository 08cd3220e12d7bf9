package engine_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func TestStreamPassesAnswersOnAndKeepsNone(t *testing.T) {
	db, err := engine.Open("", engine.Options{TotalQueryMemory: 8 << 20})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	var got []string
	result, err := db.Stream(t.Context(), engine.Query{Goal: "X = 1, undefined ; X = 2 ; X = 2"}, func(vars []string, a engine.Answer) error {
		got = append(got, fmt.Sprintf("%v %v %v", vars, a.Values, a.Truth))
		return nil
	})
	if err != nil || result.Count != 2 || strings.Join(got, ", ") != "[X] [2] true, [X] [1] undefined" {
		t.Fatalf("got %q, %+v and %v", got, result, err)
	}
	for answer := range result.Answers() {
		t.Errorf("the result kept %v", answer)
	}

	enough := errors.New("enough")
	_, err = db.Stream(t.Context(), engine.Query{Goal: "catch(between(1, inf, X), _, true)"}, func([]string, engine.Answer) error { return enough })
	if !errors.Is(err, enough) {
		t.Errorf("an error from the callback became %v", err)
	}

	// 20 MB of answers pass through 8 MiB, though they cannot be kept there.
	large := engine.Query{Goal: "between(1, 2000, X), Y = Text", Bindings: map[string]any{"Text": strings.Repeat("x", 10_000)}}
	if _, err := db.Stream(t.Context(), large, func([]string, engine.Answer) error { return nil }); err != nil {
		t.Error(err)
	}
	if _, err := db.Query(t.Context(), large); err == nil || !strings.Contains(err.Error(), "query.total_memory") {
		t.Errorf("keeping them gave %v", err)
	}
	if stats, err := db.Stats(); err != nil || stats.QueryBytes != 0 {
		t.Errorf("%d bytes are still booked: %v", stats.QueryBytes, err)
	}
}
