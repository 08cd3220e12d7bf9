package session

import (
	"context"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
)

// bytesPerSortedAnswer is the size of an answer's entries in the order and the digests.
const bytesPerSortedAnswer = 16

// sortedAnswers is all the answers of a query in the order of its pages: the true ones and then the
// undefined ones, each by their sort keys, their values and their constraints. It is immutable.
type sortedAnswers struct {
	summary apitypes.Summary
	answers Answers
	order   []int // the numbers of the answers
	// digests has, at index i, a digest of the set of the first i answers.
	digests []uint64
}

// sortedAnswers finds all the answers of a request, whatever its limit.
func (v *View) sortedAnswers(ctx context.Context, request Request) (*sortedAnswers, error) {
	s := &session{request: request}
	defer s.account.Close()
	if err := s.prepareRequest(ctx, v); err != nil {
		return nil, err
	}
	s.request.Limit = 0
	if order := s.compiled.Order; len(order.Keys) > 0 && !order.Opaque {
		s.sortKeys = newSortKeys(s)
	}
	all := new(sortedAnswers)
	err := s.finish(fault.Guard(func() error {
		if err := s.solve(); err != nil {
			return err
		}
		s.context.Meter.Reserve(int64(s.answers.count) * bytesPerSortedAnswer)
		all.answers = s.answers
		all.order = s.sortAnswers()
		all.digests = s.digestAnswers(all.order)
		return nil
	}))
	all.summary = s.summary
	return all, err
}

// compileOrdered compiles the request's goal again, so that it reports its sort keys.
func (s *session) compileOrdered(ctx context.Context, plain *compile.Query, limits *meter.Meter) (*compile.Query, error) {
	ordered, err := s.rules.Unit.OrderedQuery(s.Pool, limits, s.request.Goal, s.given, s.request.Datalog,
		func(name string) (*compile.Source, error) {
			return s.evaluator.Schema.Source(ctx, s.stored, s.rules, name)
		})
	if err != nil {
		return nil, err
	}
	ordered.Warnings = plain.Warnings // those of the goal as it was written
	return ordered, nil
}

func (s *session) sortAnswers() []int {
	answers := &s.answers
	order := make([]int, answers.count)
	for i := range order {
		order[i] = i
	}
	if s.compiled.Order.Opaque {
		return order
	}
	compare := func(a, b int) int {
		s.context.Meter.Spend(1 + answers.width)
		if s.sortKeys != nil {
			if order := s.sortKeys.compareAnswers(a, b); order != 0 {
				return order
			}
		}
		if order := slices.CompareFunc(answers.row(a), answers.row(b), term.Compare); order != 0 {
			return order
		}
		return slices.Compare(answers.notes[a].constraints, answers.notes[b].constraints)
	}
	slices.SortFunc(order[:answers.trueCount], compare)
	slices.SortFunc(order[answers.trueCount:], compare)
	return order
}

// digestAnswers sums the hashes of the answers, so that a digest does not depend on their order.
// Delays are left out, since they depend on which derivation came first.
func (s *session) digestAnswers(order []int) []uint64 {
	digests := make([]uint64, len(order)+1)
	var data []byte
	for i, number := range order {
		data = append(data[:0], s.answers.truth(number)...)
		for _, t := range s.answers.row(number) {
			data = appendTerm(data, t)
		}
		for _, constraint := range s.answers.notes[number].constraints {
			data = appendText(data, ':', constraint)
		}
		s.context.Meter.Spend(1 + len(data)/64)
		digests[i+1] = digests[i] + xxhash.Sum64(data)
	}
	return digests
}

// continues reports whether the answers before a cursor are those that its earlier pages gave.
func (s *sortedAnswers) continues(at cursor) bool {
	return at.Position < uint64(len(s.digests)) && s.digests[at.Position] == at.Delivered
}

// slice returns the answers from position first up to position end.
func (s *sortedAnswers) slice(first, end int) (page Answers) {
	for _, number := range s.order[first:end] {
		notes := s.answers.notes[number]
		notes = answerNotes{delays: slices.Clone(notes.delays), constraints: slices.Clone(notes.constraints)}
		page.add(s.answers.row(number), s.answers.truth(number), notes)
	}
	page.bytes = s.answers.bytes / int64(max(len(s.order), 1)) * int64(end-first)
	return page
}

func (s *sortedAnswers) bytes() int64 {
	const overhead = 1 << 10
	return overhead + s.answers.bytes + int64(len(s.summary.Output)+len(s.order)*bytesPerSortedAnswer)
}
