package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"time"
)

// A soakClient makes one kind of request again and again, and checks each reply.
type soakClient struct {
	name  string
	pause time.Duration
	send  func(state *soak, ctx context.Context, random *rand.Rand) error
}

var soakClients = []soakClient{
	{"Queries with a new atom", 0, (*soak).askWithNewAtom},
	{"Queries through negation", time.Millisecond, (*soak).askWinners},
	{"Queries that assume facts", 5 * time.Millisecond, (*soak).askAssuming},
	{"Queries of the past", 5 * time.Millisecond, (*soak).askThePast},
	{"Explanations", 10 * time.Millisecond, (*soak).explain},
	{"Writes", 5 * time.Millisecond, (*soak).write},
	{"Loads", 200 * time.Millisecond, (*soak).load},
	{"Programs replaced", 500 * time.Millisecond, (*soak).replaceProgram},
	{"Hang-ups", 100 * time.Millisecond, (*soak).disconnect},
	{"Cancellations", 100 * time.Millisecond, (*soak).cancel},
	{"Runaway queries", 100 * time.Millisecond, (*soak).sendRunawayQuery},
}

func (s *soak) askWithNewAtom(ctx context.Context, random *rand.Rand) error {
	tag := s.newAtom()
	from := random.IntN(positions)
	query := object{"query": fmt.Sprintf("tagged(%s, %s, X)", tag, positionName(from))}
	if random.IntN(2) == 0 {
		query = object{"query": "tagged(Tag, From, X)", "bindings": object{"Tag": tag, "From": positionName(from)}}
	}
	reply, model, err := s.ask(ctx, "POST /v1/query", query)
	if err != nil {
		return err
	}
	var want []string
	for _, position := range model.reached(from) {
		want = append(want, tag+positionName(position)+" true")
	}
	return reply.expect(query, want)
}

// winners returns the expected answers to win(X), each as a position and its truth value, such as
// "p3 undefined".
func winners(model board) (answers []string) {
	for position, truth := range model.outcomes() {
		if truth != "false" {
			answers = append(answers, positionName(position)+" "+truth)
		}
	}
	return answers
}

func (s *soak) askWinners(ctx context.Context, _ *rand.Rand) error {
	reply, model, err := s.ask(ctx, "POST /v1/query", object{"query": "win(X)"})
	if err != nil {
		return err
	}
	return reply.expect("win(X)", winners(model))
}

func (s *soak) askAssuming(ctx context.Context, random *rand.Rand) error {
	from := random.IntN(positions)
	to := random.IntN(positions)
	relation := s.newAtom()
	assumed := object{"move": [][]string{{positionName(from), positionName(to)}}, relation: [][]string{{s.newAtom()}}}
	query := object{"query": relation + "(_), win(X)", "assume": assumed}
	reply, model, err := s.ask(ctx, "POST /v1/query", query)
	if err != nil {
		return err
	}
	model[from] |= 1 << to
	return reply.expect(query, winners(model))
}

// askThePast asks as of a recent revision, which the small history may no longer have.
func (s *soak) askThePast(ctx context.Context, random *rand.Rand) error {
	latest := max(s.acknowledged.Load(), s.rulesRevision)
	revision := latest - random.Uint64N(min(latest-s.rulesRevision, 200)+1)
	query := object{"query": "win(X)", "as_of": revision}
	reply, err := s.request(ctx, "POST /v1/query", "", query, http.StatusOK, http.StatusGone)
	if err != nil || reply.Error.Code == "gone" {
		return err
	}
	if reply.Revision != revision {
		return fmt.Errorf("%v read revision %d", query, reply.Revision)
	}
	return reply.expect(query, winners(s.history.at(revision)))
}

func (s *soak) explain(ctx context.Context, random *rand.Rand) error {
	position := random.IntN(positions)
	reply, model, err := s.ask(ctx, "POST /v1/explain", object{"query": "win(" + positionName(position) + ")"})
	if err != nil {
		return err
	}
	want := model.outcomes()[position]
	if reply.Truth != want || len(reply.Explanations) != 1 || reply.Explanations[0].Truth != want {
		return fmt.Errorf("wrong explanation of win(%s) at revision %d: got %s and %v, want %s",
			positionName(position), reply.Revision, reply.Truth, reply.Explanations, want)
	}
	return nil
}

// write replaces the move/2 facts of a random game position with up to three new ones, and records
// the change so that later replies can be checked against it.
func (s *soak) write(ctx context.Context, random *rand.Rand) error {
	s.history.Lock()
	defer s.history.Unlock()
	before := s.history.boards[len(s.history.boards)-1]
	after := before
	from := random.IntN(positions)
	after[from] = 0
	for range random.IntN(4) {
		after[from] |= 1 << random.IntN(positions)
	}
	inserted, deleted := [][]string{}, [][]string{}
	for to := range positions {
		row := []string{positionName(from), positionName(to)}
		if after.has(from, to) && !before.has(from, to) {
			inserted = append(inserted, row)
		} else if before.has(from, to) && !after.has(from, to) {
			deleted = append(deleted, row)
		}
	}
	change := object{"insert": object{"move": inserted}, "delete": object{"move": deleted}}
	reply, err := s.request(ctx, "POST /v1/facts", "", change, http.StatusOK)
	if err != nil {
		return err
	}
	s.history.revisions = append(s.history.revisions, reply.Revision)
	s.history.boards = append(s.history.boards, after)
	s.acknowledged.Store(reply.Revision)
	if reply.Inserted != len(inserted) || reply.Deleted != len(deleted) {
		return fmt.Errorf("%v inserted %d and deleted %d", change, reply.Inserted, reply.Deleted)
	}
	return nil
}

// load replaces a relation with random rows, and checks their count and their sum.
func (s *soak) load(ctx context.Context, random *rand.Rand) error {
	const rows = 20_000
	file := []byte("sensor,value\n")
	sum := 0
	for i := range rows {
		value := random.IntN(1000)
		file = fmt.Appendf(file, "sensor_%d,%d\n", i, value)
		sum = sum + value
	}
	if _, err := s.request(ctx, "POST /v1/relations/reading?mode=replace&format=csv", "", file, http.StatusOK); err != nil {
		return err
	}
	return s.expectAtom(ctx, "aggregate_all(r(count, sum(_V)), reading(_, _V), r(_N, _S)), atomic_list_concat([_N, _S], /, X)",
		fmt.Sprint(rows, "/", sum))
}

func (s *soak) replaceProgram(ctx context.Context, random *rand.Rand) error {
	version := random.IntN(1_000_000)
	program := fmt.Appendf(nil, ":- table version/1.\nversion(X) :- atom_concat(v, %d, X).", version)
	if _, err := s.request(ctx, "PUT /v1/programs/version", "", program, http.StatusOK); err != nil {
		return err
	}
	return s.expectAtom(ctx, "version(X)", fmt.Sprint("v", version))
}

// expectAtom checks that goal has one answer, which is true and binds X to want.
func (s *soak) expectAtom(ctx context.Context, goal, want string) error {
	reply, _, err := s.ask(ctx, "POST /v1/query", object{"query": goal})
	if err != nil {
		return err
	}
	return reply.expect(goal, []string{want + " true"})
}
