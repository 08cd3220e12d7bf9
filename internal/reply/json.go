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

// JSONLines writes one answer a line, then the summary as {"done": {...}}.
func JSONLines(w *bufio.Writer, r Reply) error {
	for answer := range r.Answers {
		if err := JSONLine(w, r.Vars, answer); err != nil {
			return err
		}
	}
	return JSONDone(w, r)
}

// JSONLine writes the line of JSONLines for one answer.
func JSONLine(w *bufio.Writer, vars []string, answer apitypes.Answer) error {
	if err := writeAnswer(w, vars, answer); err != nil {
		return err
	}
	return w.WriteByte('\n')
}

// JSONDone writes the last line of JSONLines.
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
	writeTextsIfAny(w, `,"delays":`, answer.Delays)
	writeTextsIfAny(w, `,"constraints":`, answer.Constraints)
	return w.WriteByte('}')
}

func writeSummary(w *bufio.Writer, r Reply) {
	w.WriteString(`"truth":`)
	jsonterm.WriteString(w, string(r.Truth))
	writeTexts(w, `,"vars":`, r.Vars)
	writeCount(w, `,"count":`, uint64(r.Count))
	w.WriteString(`,"truncated":`)
	w.WriteString(strconv.FormatBool(r.Truncated))
	writeCount(w, `,"revision":`, r.Revision)
	if r.Output != "" {
		w.WriteString(`,"output":`)
		jsonterm.WriteString(w, r.Output)
	}
	writeTextsIfAny(w, `,"warnings":`, r.Warnings)
}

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
		writeTexts(w, `,"indexes":`, p.Indexes)
		w.WriteString(`,"kernel":`)
		w.WriteString(strconv.FormatBool(p.Kernel))
		if p.Why != "" {
			w.WriteString(`,"why":`)
			jsonterm.WriteString(w, p.Why)
		}
		w.WriteByte('}')
	}
	w.WriteByte(']')
}

func writeMilliseconds(w *bufio.Writer, prefix string, d time.Duration) {
	w.WriteString(prefix)
	w.Write(strconv.AppendFloat(w.AvailableBuffer(), float64(d.Microseconds())/1000, 'f', 3, 64))
}

func writeCount(w *bufio.Writer, prefix string, n uint64) {
	w.WriteString(prefix)
	w.Write(strconv.AppendUint(w.AvailableBuffer(), n, 10))
}

func writeTextsIfAny(w *bufio.Writer, prefix string, texts []string) {
	if len(texts) > 0 {
		writeTexts(w, prefix, texts)
	}
}

func writeTexts(w *bufio.Writer, prefix string, texts []string) {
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
