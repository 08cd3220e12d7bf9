package reply

import (
	"encoding/json"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/plain"
)

// Read reads what JSON wrote.
func Read(data io.Reader) (Reply, error) {
	var sent struct {
		Reply
		Answers []struct {
			plain.Answer
			Bindings map[string]any
		}
		Stats struct {
			Elapsed float64 `json:"elapsed_ms"`
			Created int     `json:"tables_created"`
			Reused  int     `json:"tables_reused"`
		}
		Profile []struct {
			plain.PredicateProfile
			Milliseconds float64 `json:"time_ms"`
		}
	}
	decoder := json.NewDecoder(data)
	decoder.UseNumber()
	if err := decoder.Decode(&sent); err != nil {
		return Reply{}, fmt.Errorf("the reply cannot be read: %w", err)
	}
	answers := make([]plain.Answer, len(sent.Answers))
	for i, answer := range sent.Answers {
		for _, name := range sent.Vars {
			answer.Values = append(answer.Values, valueOf(answer.Bindings[name]))
		}
		answers[i] = answer.Answer
	}
	r := sent.Reply
	r.Answers, r.Elapsed = slices.Values(answers), duration(sent.Stats.Elapsed)
	r.Stats.TablesCreated, r.Stats.TablesReused = sent.Stats.Created, sent.Stats.Reused
	if sent.Profile != nil {
		r.Profile = make([]plain.PredicateProfile, len(sent.Profile))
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

// valueOf may recurse because encoding/json bounds the depth.
func valueOf(decoded any) any {
	switch v := decoded.(type) {
	case json.Number:
		if strings.ContainsAny(string(v), ".eE") {
			f, _ := v.Float64()
			return f
		}
		if n, err := v.Int64(); err == nil {
			return n
		}
		n, _ := new(big.Int).SetString(string(v), 10)
		return n
	case []any:
		for i, item := range v {
			v[i] = valueOf(item)
		}
		return v
	case map[string]any:
		if name, isVar := v["var"].(string); isVar {
			return plain.Var{Name: name}
		}
		args, _ := valueOf(v["args"]).([]any)
		return plain.Compound{Functor: fmt.Sprint(v["functor"]), Args: args}
	}
	return fmt.Sprint(decoded)
}
