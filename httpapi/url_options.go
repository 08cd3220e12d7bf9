package httpapi

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// urlOptions are the options in the query string of a URL, by name. No value is empty.
type urlOptions map[string]string

// readURLOptions refuses an option that is not among names, or that does not have exactly one value.
func readURLOptions(r *http.Request, names ...string) (urlOptions, error) {
	// None of the values has a space, and the + of a time's offset is seldom escaped.
	values, err := loadoption.ParseQuery(strings.ReplaceAll(r.URL.RawQuery, "+", "%2B"))
	if err != nil {
		return nil, err
	}
	options := urlOptions{}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if !slices.Contains(names, name) {
			return nil, fault.New(fault.BadRequest, "the option %.40q is not supported; the options are %s", name, strings.Join(names, ", "))
		}
		if len(values[name]) > 1 || values[name][0] == "" {
			return nil, fault.New(fault.BadRequest, "the option %s needs exactly one value", name)
		}
		options[name] = values[name][0]
	}
	return options, nil
}

// moment returns the revision or time that an option gives, or nil if it is absent.
func (o urlOptions) moment(name string) (*engine.Moment, error) {
	if o[name] == "" {
		return nil, nil
	}
	moment, err := apitypes.ParseMoment(o[name])
	if err != nil {
		return nil, fault.New(fault.BadRequest, "the option %s %w", name, err)
	}
	return &moment, nil
}
