package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"
)

// A soakClient makes one kind of request again and again, and checks each reply.
type soakClient struct {
	name  string
	pause time.Duration
	act   func(s *soak, ctx context.Context, random *rand.Rand) error
}

var soakClients = []soakClient{
	{"Queries with a new atom", 0, (*soak).askWithNewAtom},
	{"Queries through negation", time.Millisecond, (*soak).askWinners},
	{"Queries that assume facts", 5 * time.Millisecond, (*soak).askAssuming},
	{"Explanations", 10 * time.Millisecond, (*soak).explain},
	{"Writes", 5 * time.Millisecond, (*soak).write},
	{"Loads", 200 * time.Millisecond, (*soak).load},
	{"Programs replaced", 500 * time.Millisecond, (*soak).replaceProgram},
	{"Hang-ups", 100 * time.Millisecond, (*soak).hangUp},
	{"Cancellations", 100 * time.Millisecond, (*soak).cancel},
	{"Runaway queries", 100 * time.Millisecond, (*soak).runAway},
}

// A soak is what the clients share.
type soak struct {
	*client
	history      *history
	acknowledged atomic.Uint64 // the revision of the latest write to the board
	serial       atomic.Int64
}

// soakReply has the fields of all replies that the clients look at.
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

type object = map[string]any

// exchange sends text as it is, and anything else as JSON. The reply must have one of the statuses.
func (s *soak) exchange(ctx context.Context, route, id string, body any, statuses ...int) (reply soakReply, err error) {
	text, isText := body.([]byte)
	if !isText {
		if text, err = json.Marshal(body); err != nil {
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

func (s *soak) newAtom() string { return fmt.Sprintf("atom_%d_", s.serial.Add(1)) }

// ask returns a reply, and the board at its revision.
func (s *soak) ask(ctx context.Context, route string, query object) (soakReply, board, error) {
	acknowledged := s.acknowledged.Load()
	reply, err := s.exchange(ctx, route, "", query, http.StatusOK)
	if err == nil && reply.Revision < acknowledged {
		err = fmt.Errorf("%v saw revision %d after %d was acknowledged", query, reply.Revision, acknowledged)
	}
	return reply, s.history.at(reply.Revision), err
}

// expect compares the answers, each as the value of X and its truth, with the model's.
func (r soakReply) expect(query any, want []string) error {
	var got []string
	for _, answer := range r.Answers {
		got = append(got, fmt.Sprint(answer.Bindings["X"], " ", answer.Truth))
	}
	slices.Sort(got)
	if slices.Sort(want); !slices.Equal(got, want) {
		return fmt.Errorf("wrong answer to %v at revision %d: got %q, want %q", query, r.Revision, got, want)
	}
	return nil
}

func (s *soak) askWithNewAtom(ctx context.Context, random *rand.Rand) error {
	tag, from := s.newAtom(), random.IntN(positions)
	query := object{"query": fmt.Sprintf("tagged(%s, %s, X)", tag, positionName(from))}
	if random.IntN(2) == 0 {
		query = object{"query": "tagged(Tag, From, X)", "bindings": object{"Tag": tag, "From": positionName(from)}}
	}
	reply, b, err := s.ask(ctx, "POST /v1/query", query)
	if err != nil {
		return err
	}
	var want []string
	for _, p := range b.reached(from) {
		want = append(want, tag+positionName(p)+" true")
	}
	return reply.expect(query, want)
}

func winners(b board) (answers []string) {
	for p, truth := range b.outcomes() {
		if truth != "false" {
			answers = append(answers, positionName(p)+" "+truth)
		}
	}
	return answers
}

func (s *soak) askWinners(ctx context.Context, _ *rand.Rand) error {
	reply, b, err := s.ask(ctx, "POST /v1/query", object{"query": "win(X)"})
	if err != nil {
		return err
	}
	return reply.expect("win(X)", winners(b))
}

func (s *soak) askAssuming(ctx context.Context, random *rand.Rand) error {
	from, to, relation := random.IntN(positions), random.IntN(positions), s.newAtom()
	assumed := object{"move": [][]string{{positionName(from), positionName(to)}}, relation: [][]string{{s.newAtom()}}}
	query := object{"query": relation + "(_), win(X)", "assume": assumed}
	reply, b, err := s.ask(ctx, "POST /v1/query", query)
	if err != nil {
		return err
	}
	b[from] |= 1 << to
	return reply.expect(query, winners(b))
}

func (s *soak) explain(ctx context.Context, random *rand.Rand) error {
	p := random.IntN(positions)
	reply, b, err := s.ask(ctx, "POST /v1/explain", object{"query": "win(" + positionName(p) + ")"})
	if err != nil {
		return err
	}
	if want := b.outcomes()[p]; reply.Truth != want || len(reply.Explanations) != 1 || reply.Explanations[0].Truth != want {
		return fmt.Errorf("wrong explanation of win(%s) at revision %d: got %s and %v, want %s",
			positionName(p), reply.Revision, reply.Truth, reply.Explanations, want)
	}
	return nil
}

// write gives a position up to three new moves in place of its old ones.
func (s *soak) write(ctx context.Context, random *rand.Rand) error {
	s.history.Lock()
	defer s.history.Unlock()
	before := s.history.boards[len(s.history.boards)-1]
	after, from := before, random.IntN(positions)
	after[from] = 0
	for range random.IntN(4) {
		after[from] |= 1 << random.IntN(positions)
	}
	inserted, deleted := [][]string{}, [][]string{}
	for to := range positions {
		if row := []string{positionName(from), positionName(to)}; after.has(from, to) && !before.has(from, to) {
			inserted = append(inserted, row)
		} else if before.has(from, to) && !after.has(from, to) {
			deleted = append(deleted, row)
		}
	}
	change := object{"insert": object{"move": inserted}, "delete": object{"move": deleted}}
	reply, err := s.exchange(ctx, "POST /v1/facts", "", change, http.StatusOK)
	if err != nil {
		return err
	}
	s.history.revisions, s.history.boards = append(s.history.revisions, reply.Revision), append(s.history.boards, after)
	s.acknowledged.Store(reply.Revision)
	if reply.Inserted != len(inserted) || reply.Deleted != len(deleted) {
		return fmt.Errorf("%v inserted %d and deleted %d", change, reply.Inserted, reply.Deleted)
	}
	return nil
}

func (s *soak) load(ctx context.Context, random *rand.Rand) error {
	const rows = 20_000
	file, sum := []byte("sensor,value\n"), 0
	for i := range rows {
		value := random.IntN(1000)
		file, sum = fmt.Appendf(file, "sensor_%d,%d\n", i, value), sum+value
	}
	if _, err := s.exchange(ctx, "POST /v1/relations/reading?mode=replace&format=csv", "", file, http.StatusOK); err != nil {
		return err
	}
	return s.expectAtom(ctx, "aggregate_all(r(count, sum(_V)), reading(_, _V), r(_N, _S)), atomic_list_concat([_N, _S], /, X)",
		fmt.Sprint(rows, "/", sum))
}

func (s *soak) replaceProgram(ctx context.Context, random *rand.Rand) error {
	version := random.IntN(1_000_000)
	program := fmt.Appendf(nil, ":- table version/1.\nversion(X) :- atom_concat(v, %d, X).", version)
	if _, err := s.exchange(ctx, "PUT /v1/programs/version", "", program, http.StatusOK); err != nil {
		return err
	}
	return s.expectAtom(ctx, "version(X)", fmt.Sprint("v", version))
}

func (s *soak) expectAtom(ctx context.Context, goal, want string) error {
	reply, _, err := s.ask(ctx, "POST /v1/query", object{"query": goal})
	if err != nil {
		return err
	}
	return reply.expect(goal, []string{want + " true"})
}
