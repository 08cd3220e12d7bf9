package reply

import (
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// Read reads what JSON wrote, however deep its answers are.
func Read(from io.Reader) (Reply, error) {
	data, err := io.ReadAll(from)
	var r Reply
	if err == nil {
		r, err = parse(data)
	}
	if err != nil {
		return Reply{}, fmt.Errorf("the reply cannot be read: %w", err)
	}
	return r, nil
}

func parse(data []byte) (Reply, error) {
	// The answers are set aside, since encoding/json refuses deep ones.
	s, summary, answers := scanner{rest: data}, map[string]json.RawMessage{}, scanner{rest: []byte("[]")}
	for key := range s.members() {
		if value := s.skip(); key == "answers" {
			answers.rest = value
		} else {
			summary[key] = value
		}
	}
	if s.err != nil {
		return Reply{}, s.err
	}
	r, err := parseSummary(summary)
	if err != nil {
		return Reply{}, err
	}
	columns := make(map[string]int, len(r.Vars))
	for i, name := range r.Vars {
		columns[name] = i
	}
	var all []apitypes.Answer
	for range answers.items() {
		all = append(all, readAnswer(&answers, columns, len(r.Vars)))
	}
	r.Answers = slices.Values(all)
	return r, answers.err
}

func parseSummary(fields map[string]json.RawMessage) (Reply, error) {
	var sent struct {
		Reply
		Stats struct {
			Elapsed float64 `json:"elapsed_ms"`
			Created int     `json:"tables_created"`
			Reused  int     `json:"tables_reused"`
		}
		Profile []struct {
			apitypes.PredicateProfile
			Milliseconds float64 `json:"time_ms"`
		}
	}
	data, err := json.Marshal(fields)
	if err == nil {
		err = json.Unmarshal(data, &sent)
	}
	if err != nil {
		return Reply{}, err
	}
	r := sent.Reply
	r.Elapsed = duration(sent.Stats.Elapsed)
	r.Stats.TablesCreated, r.Stats.TablesReused = sent.Stats.Created, sent.Stats.Reused
	if sent.Profile != nil {
		r.Profile = make([]apitypes.PredicateProfile, len(sent.Profile))
	}
	for i, p := range sent.Profile {
		p.Time = duration(p.Milliseconds)
		r.Profile[i] = p.PredicateProfile
	}
	return r, nil
}

func duration(milliseconds float64) time.Duration {
	return time.Duration(milliseconds*1000+0.5) * time.Microsecond
}

func readAnswer(s *scanner, columns map[string]int, width int) (answer apitypes.Answer) {
	if width > 0 {
		answer.Values = make([]any, width)
	}
	for key := range s.members() {
		switch key {
		case "bindings":
			for name := range s.members() {
				if column, ok := columns[name]; ok {
					answer.Values[column] = s.term()
				} else {
					s.skip()
				}
			}
		case "truth":
			answer.Truth = apitypes.Truth(s.text())
		case "delays":
			answer.Delays = s.texts()
		case "constraints":
			answer.Constraints = s.texts()
		default:
			s.skip()
		}
	}
	if slices.Contains(answer.Values, nil) {
		s.fail("a value for each variable")
	}
	return answer
}
