package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// A call with variables may be false only because the goal that is being explained
// is. The real reason then lies in the goals after it, and those need its values.

// nearAnswers is the answers that a false call would have if its false steps held.
type nearAnswers struct {
	answers []value.Word
	seen    map[value.Word]bool
	round   int // in which they were last looked for
}

// nearSearch finds near answers by naive iteration, since few explanations need any.
type nearSearch struct {
	calls        map[callKey]*nearAnswers
	round, depth int
	grew         bool
}

func (w *walk) nearAnswers(key callKey) []value.Word {
	const deepest, mostRounds = 64, 64
	s := &w.near
	if s.calls == nil {
		s.calls = map[callKey]*nearAnswers{}
	}
	found := s.calls[key]
	if found == nil {
		found = &nearAnswers{seen: map[value.Word]bool{}}
		s.calls[key] = found
	}
	look := func() {
		found.round = s.round
		s.depth++
		inner := &walk{Explainer: w.Explainer, owner: w.owner, persistent: true, suffices: w.suffices, failed: func(error) {}, allowance: w.allowance}
		inner.run(key, func(head value.Word) {
			if answer := w.snapshot(head); !found.seen[answer] {
				found.seen[answer], found.answers, s.grew = true, append(found.answers, answer), true
			}
		})
		s.depth--
		w.allowance = inner.allowance
	}
	if s.depth == 0 {
		s.grew = true
		for rounds := 0; s.grew && rounds < mostRounds && w.allowance > 0; rounds++ {
			s.round, s.grew = s.round+1, false
			look()
		}
	} else if found.round != s.round && s.depth < deepest {
		look()
	}
	return slices.SortedFunc(slices.Values(found.answers), w.compare)
}

// passOpen goes on beyond a false call with variables, once for each of its near answers.
func (w *walk) passOpen(s pendingStep, next func()) {
	at := site{source: s.source, depth: s.depth}
	answers := w.nearAnswers(w.called(s.goal, at).key)
	if len(answers) == 0 {
		w.with(s, func() { w.failed(nil) })
	}
	for _, answer := range answers {
		w.tentatively(func() {
			if ok, _ := w.context.UnifyConstrained(s.goal, w.Thaw(answer, new([]value.Word)), value.Nil); !ok || w.unwinding != nil {
				return
			}
			general, instance := s, s
			general.narrowed, instance.near = true, true
			instance.shown, instance.instance = w.snapshot(s.goal), w.snapshot(w.instance)
			if w.Ground(s.goal) && w.count(s.goal, 1) == 0 {
				instance.key = w.whether(s.goal, s.source, wfs.False)
			}
			w.with(general, func() { w.with(instance, next) })
		})
	}
}
