package reply

import (
	"bufio"
	"encoding/json"
	"errors"
	"io"
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// WritePlanJSON writes a plan as one JSON object.
func WritePlanJSON(out io.Writer, plan *apitypes.Plan) error {
	w := bufio.NewWriter(out)
	writeCount(w, `{"count":`, uint64(plan.Count))
	w.WriteString(`,"truncated":`)
	w.WriteString(strconv.FormatBool(plan.Truncated))
	writeCount(w, `,"revision":`, plan.Revision)
	writeStringsIfAny(w, `,"warnings":`, plan.Warnings)
	if plan.Stopped != nil {
		w.WriteString(`,"stopped":{"code":`)
		jsonterm.WriteString(w, plan.Stopped.Code)
		w.WriteString(`,"message":`)
		jsonterm.WriteString(w, plan.Stopped.Message)
		w.WriteByte('}')
	}
	writeProfile(w, plan.Profile)
	w.WriteString("}\n")
	return w.Flush()
}

// ReadPlan reads what WritePlanJSON writes.
func ReadPlan(from io.Reader) (*apitypes.Plan, error) {
	var sent struct {
		apitypes.Plan
		Profile profileJSON
	}
	if err := json.NewDecoder(from).Decode(&sent); err != nil {
		return nil, err
	}
	if sent.Profile == nil {
		return nil, errors.New("it has no profile")
	}
	sent.Plan.Profile = sent.Profile.decode()
	return &sent.Plan, nil
}
