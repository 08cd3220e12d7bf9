package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
)

// A soak is the state that the clients of a soak run share.
type soak struct {
	*client
	history       *history
	rulesRevision uint64        // the first revision that has the rules
	acknowledged  atomic.Uint64 // the revision of the latest write to move/2
	serial        atomic.Int64  // numbers the atoms from newAtom
}

// A soakReply holds every field that any soak client reads from a reply.
type soakReply struct {
	Truth   string
	Answers []struct {
		Bindings map[string]any
		Truth    string
	}
	Explanations      []struct{ Truth string }
	Revision          uint64
	Inserted, Deleted int
	Error             struct{ Code, Message string }
}

// An object is a JSON object.
type object = map[string]any

// request sends a body to a route such as "POST /v1/query": a []byte as it is, and anything else as
// JSON. id, if not empty, is the X-Request-Id. A reply with none of the statuses is an error.
func (s *soak) request(ctx context.Context, route, id string, body any, statuses ...int) (reply soakReply, err error) {
	text, isText := body.([]byte)
	if !isText {
		text, err = json.Marshal(body)
		if err != nil {
			return reply, err
		}
	}
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequestWithContext(ctx, method, s.url+path, bytes.NewReader(text))
	if err != nil {
		return reply, err
	}
	if id != "" {
		request.Header.Set("X-Request-Id", id)
	}
	response, err := s.http.Do(request)
	if err != nil {
		return reply, err
	}
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	if err != nil {
		return reply, err
	}
	if !slices.Contains(statuses, response.StatusCode) {
		return reply, fmt.Errorf("%s of %.200s: %s: %.500s", route, text, response.Status, data)
	}
	return reply, json.Unmarshal(data, &reply)
}

// newAtom returns an atom that the server has not seen before.
func (s *soak) newAtom() string { return fmt.Sprintf("atom_%d_", s.serial.Add(1)) }

// ask sends a query, and returns the reply and the facts of move/2 at the reply's revision. It is
// an error if the reply is older than a write that was acknowledged before the query was sent.
func (s *soak) ask(ctx context.Context, route string, query object) (soakReply, board, error) {
	acknowledged := s.acknowledged.Load()
	reply, err := s.request(ctx, route, "", query, http.StatusOK)
	if err == nil && reply.Revision < acknowledged {
		err = fmt.Errorf("%v saw revision %d after %d was acknowledged", query, reply.Revision, acknowledged)
	}
	return reply, s.history.at(reply.Revision), err
}

// expect compares the answers with want, in any order. Each item of want is a value of X and a
// truth value, as in "p3 undefined".
func (r soakReply) expect(query any, want []string) error {
	var got []string
	for _, answer := range r.Answers {
		got = append(got, fmt.Sprint(answer.Bindings["X"], " ", answer.Truth))
	}
	slices.Sort(got)
	slices.Sort(want)
	if !slices.Equal(got, want) {
		return fmt.Errorf("wrong answer to %v at revision %d: got %q, want %q", query, r.Revision, got, want)
	}
	return nil
}
