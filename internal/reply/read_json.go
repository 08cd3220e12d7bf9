package reply

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// Read reads a reply in the form that this package's JSON function writes, however deep its
// answers are.
func Read(from io.Reader) (Reply, error) {
	data, err := io.ReadAll(from)
	if err != nil {
		return Reply{}, fmt.Errorf("the reply cannot be read: %w", err)
	}
	r, err := parse(data)
	if err != nil {
		// The cause is not wrapped, because the decoder's error code would blame the request.
		return Reply{}, errors.New("the reply cannot be read: " + err.Error())
	}
	return r, nil
}

// parse reads the summary first and the answers afterwards, whatever their order in
// data, because the summary names the variables that the answers bind.
func parse(data []byte) (Reply, error) {
	decoder := jsonterm.NewDecoder(data)
	summary := map[string]json.RawMessage{}
	atAnswers := *jsonterm.NewDecoder([]byte("[]"))
	err := decoder.Members(func(key string) (err error) {
		if key == "answers" {
			atAnswers = *decoder
			_, err = decoder.Skip()
		} else {
			summary[key], err = decoder.Skip()
		}
		return err
	})
	if err != nil {
		return Reply{}, err
	}
	r, err := parseSummary(summary)
	if err != nil {
		return Reply{}, err
	}
	columns := make(map[string]int, len(r.Vars))
	for i, name := range r.Vars {
		columns[name] = i
	}
	var answers []apitypes.Answer
	err = atAnswers.Array(func() error {
		answer, err := readAnswer(&atAnswers, columns, len(r.Vars))
		answers = append(answers, answer)
		return err
	})
	r.Answers = slices.Values(answers)
	return r, err
}

// parseSummary decodes the members of a reply with encoding/json. fields must not include
// the answers, because they may be too deep for that package.
func parseSummary(fields map[string]json.RawMessage) (Reply, error) {
	var sent struct {
		Reply
		Stats struct {
			Elapsed float64 `json:"elapsed_ms"`
			Created int     `json:"tables_created"`
			Reused  int     `json:"tables_reused"`
		}
		Profile profileJSON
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
	r.Stats.TablesCreated = sent.Stats.Created
	r.Stats.TablesReused = sent.Stats.Reused
	r.Profile = sent.Profile.decode()
	return r, nil
}

// profileJSON is the member "profile" of a reply, for encoding/json.
type profileJSON []struct {
	apitypes.PredicateProfile
	Milliseconds float64 `json:"time_ms"`
}

// decode returns the profile, or nil if the reply had none.
func (sent profileJSON) decode() []apitypes.PredicateProfile {
	if sent == nil {
		return nil
	}
	profile := make([]apitypes.PredicateProfile, len(sent))
	for i, p := range sent {
		p.Time = duration(p.Milliseconds)
		profile[i] = p.PredicateProfile
	}
	return profile
}

// duration converts milliseconds to a Duration, rounded to the nearest microsecond.
func duration(milliseconds float64) time.Duration {
	return time.Duration(milliseconds*1000+0.5) * time.Microsecond
}

// readAnswer reads one answer with width values. columns maps the name of each variable to
// its index among them. Unknown members are skipped, so that a newer server may add some.
func readAnswer(d *jsonterm.Decoder, columns map[string]int, width int) (apitypes.Answer, error) {
	var answer apitypes.Answer
	if width > 0 {
		answer.Values = make([]any, width)
	}
	readBinding := func(name string) (err error) {
		if column, ok := columns[name]; ok {
			answer.Values[column], err = d.AnswerTerm()
		} else {
			_, err = d.Skip()
		}
		return err
	}
	err := d.Members(func(key string) (err error) {
		switch key {
		case "bindings":
			err = d.Members(readBinding)
		case "truth":
			var truth string
			truth, err = d.Text()
			answer.Truth = apitypes.Truth(truth)
		case "delays":
			answer.Delays, err = readStrings(d)
		case "constraints":
			answer.Constraints, err = readStrings(d)
		default:
			_, err = d.Skip()
		}
		return err
	})
	if err == nil && slices.Contains(answer.Values, nil) {
		err = d.Errorf("expected a value for each variable")
	}
	return answer, err
}

func readStrings(d *jsonterm.Decoder) ([]string, error) {
	var texts []string
	err := d.Array(func() error {
		text, err := d.Text()
		texts = append(texts, text)
		return err
	})
	return texts, err
}
