package client

import (
	"context"
	"net/http"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

// PutProgram stores a program in place of the one with that name. A program with an error changes nothing.
func (c *Client) PutProgram(ctx context.Context, name, source string) (result engine.ProgramResult, err error) {
	result.Repeated, err = c.write(ctx, http.MethodPut, programPath(name), prologType, strings.NewReader(source), &result)
	return result, err
}

// DeleteProgram removes a program.
func (c *Client) DeleteProgram(ctx context.Context, name string) (result engine.ProgramResult, err error) {
	result.Repeated, err = c.write(ctx, http.MethodDelete, programPath(name), "", nil, &result)
	return result, err
}

// Programs lists the programs, sorted by name. It fetches each source in a separate request, so if
// a program is replaced during the call, its Source may be newer than its Revision.
func (c *Client) Programs(ctx context.Context) ([]engine.Program, error) {
	var listed struct{ Programs []engine.Program }
	if err := c.call(ctx, http.MethodGet, "/v1/programs", "", nil, &listed); err != nil {
		return nil, err
	}
	var programs []engine.Program
	for _, program := range listed.Programs {
		var source strings.Builder
		if err := c.download(ctx, programPath(program.Name), &source); err != nil {
			if fault.From(err).Code == fault.NotFound {
				continue // the program was deleted after it was listed
			}
			return nil, err
		}
		program.Source = source.String()
		programs = append(programs, program)
	}
	return programs, nil
}

// Predicates lists the predicates by name and arity.
func (c *Client) Predicates(ctx context.Context) ([]engine.Predicate, error) {
	var listed struct{ Predicates []engine.Predicate }
	err := c.call(ctx, http.MethodGet, "/v1/predicates", "", nil, &listed)
	return listed.Predicates, err
}

func programPath(name string) string { return "/v1/programs/" + pathSegment(name) }
