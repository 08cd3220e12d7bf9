package reply

import (
	"bufio"
	"strconv"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// JSON writes one object that holds the summary and the answers.
func JSON(w *bufio.Writer, r Reply) error {
	w.WriteByte('{')
	writeSummary(w, r)
	w.WriteString(`,"answers":[`)
	separator := ""
	for answer := range r.Answers {
		w.WriteString(separator)
		separator = ","
		if err := writeAnswer(w, r.Vars, answer); err != nil {
			return err
		}
	}
	w.WriteString("],")
	writeStats(w, r)
	_, err := w.WriteString("}\n")
	return err
}

// JSONLines writes each answer on its own line, and then the summary as {"done": {...}}.
func JSONLines(w *bufio.Writer, r Reply) error {
	for answer := range r.Answers {
		if err := JSONLine(w, r.Vars, answer); err != nil {
			return err
		}
	}
	return JSONDone(w, r)
}

// JSONLine writes one answer as JSONLines does, for a caller that streams answers.
func JSONLine(w *bufio.Writer, vars []string, answer apitypes.Answer) error {
	if err := writeAnswer(w, vars, answer); err != nil {
		return err
	}
	return w.WriteByte('\n')
}

// JSONDone writes the summary line that ends a stream of JSONLine calls.
func JSONDone(w *bufio.Writer, r Reply) error {
	w.WriteString(`{"done":{`)
	writeSummary(w, r)
	w.WriteByte(',')
	writeStats(w, r)
	_, err := w.WriteString("}}\n")
	return err
}

func writeAnswer(w *bufio.Writer, vars []string, answer apitypes.Answer) error {
	w.WriteString(`{"bindings":{`)
	for i, name := range vars {
		if i > 0 {
			w.WriteByte(',')
		}
		jsonterm.WriteString(w, name)
		w.WriteByte(':')
		if err := jsonterm.Write(w, answer.Values[i]); err != nil {
			return err
		}
	}
	w.WriteString(`},"truth":`)
	jsonterm.WriteString(w, string(answer.Truth))
	writeStringsIfAny(w, `,"delays":`, answer.Delays)
	writeStringsIfAny(w, `,"constraints":`, answer.Constraints)
	return w.WriteByte('}')
}

func writeSummary(w *bufio.Writer, r Reply) {
	w.WriteString(`"truth":`)
	jsonterm.WriteString(w, string(r.Truth))
	writeStrings(w, `,"vars":`, r.Vars)
	writeCount(w, `,"count":`, uint64(r.Count))
	w.WriteString(`,"truncated":`)
	w.WriteString(strconv.FormatBool(r.Truncated))
	writeCount(w, `,"revision":`, r.Revision)
	if r.Cursor != "" {
		w.WriteString(`,"cursor":`)
		jsonterm.WriteString(w, r.Cursor)
	}
	if r.Output != "" {
		w.WriteString(`,"output":`)
		jsonterm.WriteString(w, r.Output)
	}
	writeStringsIfAny(w, `,"warnings":`, r.Warnings)
}

// writeStats writes the member "stats" and, if the query was profiled, the member "profile".
func writeStats(w *bufio.Writer, r Reply) {
	writeMilliseconds(w, `"stats":{"elapsed_ms":`, r.Elapsed)
	writeCount(w, `,"tables_created":`, uint64(r.Stats.TablesCreated))
	writeCount(w, `,"tables_reused":`, uint64(r.Stats.TablesReused))
	w.WriteByte('}')
	if r.Profile != nil {
		writeProfile(w, r.Profile)
	}
}

func writeProfile(w *bufio.Writer, profile []apitypes.PredicateProfile) {
	w.WriteString(`,"profile":[`)
	for i, p := range profile {
		if i > 0 {
			w.WriteByte(',')
		}
		w.WriteString(`{"predicate":`)
		jsonterm.WriteString(w, p.Predicate)
		writeCount(w, `,"calls":`, uint64(p.Calls))
		writeCount(w, `,"tables":`, uint64(p.Tables))
		writeCount(w, `,"answers":`, uint64(p.Answers))
		writeMilliseconds(w, `,"time_ms":`, p.Time)
		writeStrings(w, `,"indexes":`, p.Indexes)
		w.WriteString(`,"kernel":`)
		w.WriteString(strconv.FormatBool(p.Kernel))
		if p.Why != "" {
			w.WriteString(`,"why":`)
			jsonterm.WriteString(w, p.Why)
		}
		if p.Plan != "" {
			w.WriteString(`,"plan":`)
			jsonterm.WriteString(w, p.Plan)
		}
		w.WriteByte('}')
	}
	w.WriteByte(']')
}

func writeMilliseconds(w *bufio.Writer, prefix string, d time.Duration) {
	w.WriteString(prefix)
	w.Write(strconv.AppendFloat(w.AvailableBuffer(), float64(d.Microseconds())/1000, 'f', 3, 64))
}

// writeCount writes prefix, which is the JSON text up to the value, and then n.
func writeCount(w *bufio.Writer, prefix string, n uint64) {
	w.WriteString(prefix)
	w.Write(strconv.AppendUint(w.AvailableBuffer(), n, 10))
}

func writeStringsIfAny(w *bufio.Writer, prefix string, texts []string) {
	if len(texts) > 0 {
		writeStrings(w, prefix, texts)
	}
}

func writeStrings(w *bufio.Writer, prefix string, texts []string) {
	w.WriteString(prefix)
	w.WriteByte('[')
	for i, text := range texts {
		if i > 0 {
			w.WriteByte(',')
		}
		jsonterm.WriteString(w, text)
	}
	w.WriteByte(']')
}
