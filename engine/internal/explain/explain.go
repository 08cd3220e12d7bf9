// Package explain says why a goal is true, false or undefined.
//
// Evaluation records nothing for it. It reads the clauses as they were written,
// walks their bodies, and asks the engine for the answers of each goal, so every
// truth value that it shows is the engine's. The walks make a graph of claims, in
// which a search finds a justification that is well-founded and small.
package explain

import (
	"cmp"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Request is a query to explain.
type Request struct {
	// Text is the source of Compiled. Args are its arguments: the values of the
	// variables named in Given, then a variable for each reported one.
	Text     string
	Compiled *compile.Query
	Given    []string
	Args     []value.Word
	// Limit bounds the answers, unless it is 0. MaxDepth and MaxNodes bound each tree.
	Limit, MaxDepth, MaxNodes int
	// Memory is the query's limit, of which the search for short proofs takes only a part.
	Memory int64
	// SearchDeadline, unless it is zero, is when that search should end, so that the time limit is kept.
	SearchDeadline time.Time
	// Program returns a program that the rules were linked from.
	Program func(name string) (*compile.Source, error)
}

// mostNodes bounds all trees of a request together, unless MaxNodes is more.
const mostNodes = 200_000

// Explainer explains one query.
type Explainer struct {
	*heap.Heap
	machine *machine.Machine
	context *eval.Context
	request Request

	callOne     *rule.Predicate // call/1
	enumerating []*machine.Solutions
	programs    map[string]map[term.Indicator][]compile.Written
	definitions map[*rule.Predicate]*definition
	endless     map[*rule.Predicate]bool
	surveys     map[*rule.Predicate]survey
	// counterexamples has the goal that each forall/2 negates.
	counterexamples map[term.Term]term.Term

	claims    map[claimKey]*claim
	inquiries map[callKey]*inquiry
	searches  int32
	nesting   int // of the goals that are being walked
	near      nearSearch
	// provisional are the claims that are settled for the tree at hand alone.
	provisional []*claim

	budget
	heldBytes int64
}

// New returns an Explainer that evaluates goals on a Machine.
func New(m *machine.Machine, request Request) *Explainer {
	return &Explainer{
		Heap: m.Heap, machine: m, context: m.Context, request: request, budget: newBudget(request),
		programs: map[string]map[term.Indicator][]compile.Written{}, definitions: map[*rule.Predicate]*definition{},
		endless: map[*rule.Predicate]bool{}, claims: map[claimKey]*claim{}, inquiries: map[callKey]*inquiry{},
		surveys: map[*rule.Predicate]survey{}, counterexamples: map[term.Term]term.Term{},
	}
}

// Bytes estimates the memory that the Explainer holds, beside that of its Machine.
func (e *Explainer) Bytes() int64 {
	bytes := e.heldBytes
	for _, solutions := range e.enumerating {
		bytes += solutions.Bytes()
	}
	return bytes
}

// Explain answers the query and explains each answer. Limits end it by fault.Abort.
func (e *Explainer) Explain() (*apitypes.Explanation, error) {
	read, err := syntax.ReadTerm(e.request.Text)
	if err != nil {
		return nil, err
	}
	source := compile.Asked(read.Term)
	goal := &term.Var{Name: "Goal"}
	e.callOne = e.context.Unit.Goal(e.Pool, e.Meter, term.New("call", goal), []term.Term{goal})

	call := e.queryCall(source, read.Vars)
	roots, truncated, err := e.roots(call, source)
	if err != nil {
		return nil, err
	}
	e.allowRecursion()
	result := &apitypes.Explanation{Truth: truthOf(roots[0].truth), Truncated: truncated}
	share := max(mostNodes, e.request.MaxNodes) / len(roots)
	for _, root := range roots {
		result.Explanations = append(result.Explanations, e.tree(root, min(e.request.MaxNodes, max(share, 1))))
	}
	if e.gaveUp {
		result.Warnings = append(result.Warnings, "the search for the shortest reasons was cut off; those shown hold, but shorter ones may exist")
	}
	return result, nil
}

// queryCall returns the query as a compound goal, with its reported variables as the template.
func (e *Explainer) queryCall(source term.Term, vars []*term.Var) frozen {
	byName := map[string]term.Term{}
	for _, v := range vars {
		byName[v.Name] = v
	}
	var params []term.Term
	for _, name := range slices.Concat(e.request.Given, e.request.Compiled.Vars) {
		params = append(params, byName[name])
	}
	_, parts := e.Parts(e.Import(term.New(term.Cons, term.List(params...), source)))
	goal := parts[1]
	e.Unify(parts[0], e.List(e.request.Args, value.Nil))
	return e.freeze(e.pair(e.List(e.reported(), value.Nil), goal))
}

func (e *Explainer) reported() []value.Word { return e.request.Args[len(e.request.Given):] }

// roots returns a claim for each answer, the true ones first, or one that the query is false.
func (e *Explainer) roots(call frozen, source term.Term) (roots []*claim, truncated bool, err error) {
	key, template := callKey{call: call, source: source}, e.List(e.reported(), value.Nil)
	truncated, err = e.solutions(e.request.Compiled.Predicate, e.request.Args, e.reported(), func(truth wfs.Truth, _ value.Word) bool {
		roots = append(roots, e.claim(claimKey{key, e.freeze(template), truth}, nil))
		return len(roots) != e.request.Limit
	})
	if len(roots) == 0 {
		return []*claim{e.claim(claimKey{callKey: key, truth: wfs.False}, nil)}, false, err
	}
	// Tables and relations have no order of their own, so theirs must not show.
	if s := e.survey(e.request.Compiled.Predicate); s.unordered && !s.orders {
		slices.SortStableFunc(roots, func(a, b *claim) int {
			return cmp.Or(cmp.Compare(b.truth, a.truth), e.compare(a.answer.term, b.answer.term))
		})
	}
	return roots, truncated, err
}

func truthOf(truth wfs.Truth) apitypes.Truth {
	return [...]apitypes.Truth{wfs.False: apitypes.False, wfs.Undefined: apitypes.Undefined, wfs.True: apitypes.True}[truth]
}
