package explain

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Request is a query to explain.
type Request struct {
	// Text is the source text of the query, and Compiled its compiled form.
	Text     string
	Compiled *compile.Query
	// Datalog says that the query is Datalog.
	Datalog bool
	// Given names the variables that the caller has bound.
	Given []string
	// Args are the arguments of the compiled query: the values of the variables in
	// Given, then an unbound variable for each variable that answers report.
	Args []value.Word
	// Limit bounds the number of answers, unless it is 0.
	Limit int
	// MaxDepth and MaxNodes bound each tree.
	MaxDepth, MaxNodes int
	// Memory is the query's memory limit in bytes. A low limit shortens the search for small proofs.
	Memory int64
	// SearchDeadline is when the search for small proofs must stop, to leave time for
	// building the trees. The zero value means no deadline.
	SearchDeadline time.Time
	// HoldsAssuming reports whether the query is true if some further facts are assumed. It may change the map.
	HoldsAssuming func(facts map[string][][]any) bool
	// Program returns the source of a program that the query's rules were linked from.
	Program func(name string) (*compile.Source, error)
}

// maxTotalNodes bounds the nodes of all trees of a request together, unless Request.MaxNodes is larger.
const maxTotalNodes = 200_000

// Explainer explains one query. It is not safe for concurrent use.
type Explainer struct {
	request Request
	machine *machine.Machine
	context *eval.Context
	heap    *heap.Heap
	pool    *value.Pool
	meter   *meter.Meter

	// callOne is call/1, through which the engine is asked for the answers of a goal.
	callOne *rule.Predicate
	// openSolutions has an entry for each goal that the engine is running, so that Bytes can count them.
	openSolutions []*machine.Solutions

	// These maps cache the results of programClauses, definition, mayNotReturn,
	// summarise and counterexample.
	programs        map[string]map[term.Indicator][]compile.Written
	definitions     map[*rule.Predicate]*definition
	nonTerminating  map[*rule.Predicate]bool
	summaries       map[*rule.Predicate]predicateSummary
	counterexamples map[term.Term]term.Term
	// datalogParts has the goals of the Datalog clauses that have been loaded, by their source.
	datalogParts map[term.Term]*datalogPart

	outcomes       map[outcomeKey]*outcome
	derivationSets map[callKey]*derivationSet
	// traversal numbers the traversals of the graph of outcomes, so that marks need no clearing.
	traversal int32
	// nesting is the recursion depth of walkGoal, summed over all walkers.
	nesting int
	near    nearSearch
	// roots has an outcome for each answer to the query, or one for its failure.
	roots []*outcome
	// provisional lists the outcomes whose justifications hold only for the current tree.
	provisional []*outcome

	budget budget
	// heldBytes estimates the memory of the outcomes (results of calls), their attempts (paths
	// through clause bodies) and the finished trees.
	heldBytes int64
}

// New returns an Explainer that evaluates goals on the given Machine.
func New(evaluator *machine.Machine, request Request) *Explainer {
	return &Explainer{
		request:         request,
		machine:         evaluator,
		context:         evaluator.Context,
		heap:            evaluator.Heap,
		pool:            evaluator.Pool,
		meter:           evaluator.Meter,
		programs:        map[string]map[term.Indicator][]compile.Written{},
		definitions:     map[*rule.Predicate]*definition{},
		nonTerminating:  map[*rule.Predicate]bool{},
		summaries:       map[*rule.Predicate]predicateSummary{},
		counterexamples: map[term.Term]term.Term{},
		datalogParts:    map[term.Term]*datalogPart{},
		outcomes:        map[outcomeKey]*outcome{},
		derivationSets:  map[callKey]*derivationSet{},
		budget:          newBudget(request),
	}
}

// Bytes estimates the memory that the Explainer holds, not counting its Machine.
func (e *Explainer) Bytes() int64 {
	bytes := e.heldBytes
	for _, solutions := range e.openSolutions {
		bytes += solutions.Bytes()
	}
	return bytes
}

// Explain answers the query and returns a tree for each answer, or one tree if the query is false.
// Exceeding a limit of the query panics through fault.Abort, which the caller must recover.
func (e *Explainer) Explain() (*apitypes.Explanation, error) {
	query, err := e.context.Unit.ReadQuery(e.pool, e.meter, e.request.Text, e.request.Datalog)
	if err != nil {
		return nil, err
	}
	goal := &term.Var{Name: "Goal"}
	e.callOne = e.context.Unit.Goal(e.pool, e.meter, term.New("call", goal), []term.Term{goal})

	roots, truncated, err := e.rootOutcomes(e.queryCall(query.Term, query.Vars))
	if err != nil {
		return nil, err
	}
	e.roots = roots
	_, recursiveCalls := e.machine.Recursion()
	e.budget.allowRecursion(recursiveCalls)

	result := &apitypes.Explanation{Truth: apiTruth(roots[0].truth), Truncated: truncated}
	share := max(maxTotalNodes, e.request.MaxNodes) / len(roots)
	maxNodes := min(e.request.MaxNodes, max(share, 1))
	for _, root := range roots {
		tree := e.buildTree(root, maxNodes)
		e.nameColumns(&tree)
		result.Explanations = append(result.Explanations, tree)
	}
	if e.budget.searchCutOff {
		result.Warnings = append(result.Warnings, "the search for the shortest reasons was cut off; those shown hold, but shorter ones may exist")
	}
	return result, nil
}

// Answers yields the frozen values of each answer that Explain has explained.
func (e *Explainer) Answers() iter.Seq[[]value.Word] {
	return func(yield func([]value.Word) bool) {
		for _, root := range e.roots {
			if root.truth == wfs.False {
				return
			}
			values, _ := e.heap.Items(nil, root.answer.term)
			if !yield(values) {
				return
			}
		}
	}
}

// queryCall returns the query as the pair [Template|Goal], where Template lists the variables that
// answers report.
func (e *Explainer) queryCall(source term.Term, vars []*term.Var) callKey {
	byName := map[string]term.Term{}
	for _, v := range vars {
		byName[v.Name] = v
	}
	var params []term.Term
	for _, name := range slices.Concat(e.request.Given, e.request.Compiled.Vars) {
		params = append(params, byName[name])
	}
	if e.request.Datalog {
		given := len(e.request.Given)
		source = e.addOutline(e.context.Unit.QueryOutline(e.pool, e.meter, source, params[:given], params[given:]))
	}
	// The parameters and the goal are imported as one term, so that they share their variables.
	imported := e.heap.Import(term.New(term.Cons, term.List(params...), source))
	heapParams, goal := e.splitPair(imported)
	e.heap.Unify(heapParams, e.heap.List(e.request.Args, value.Nil))
	template := e.heap.List(e.reportedVars(), value.Nil)
	return callKey{goal: e.freezeConstrained(e.pair(template, goal)), source: source}
}

// reportedVars returns the variables whose values make up an answer to the query.
func (e *Explainer) reportedVars() []value.Word { return e.request.Args[len(e.request.Given):] }

// rootOutcomes runs the query, and returns an outcome for each answer, the true answers first.
// If there is no answer, it returns the single outcome that the query fails.
func (e *Explainer) rootOutcomes(query callKey) (roots []*outcome, truncated bool, err error) {
	predicate := e.request.Compiled.Predicate
	template := e.heap.List(e.reportedVars(), value.Nil)
	bindsAnswers := e.isPlainJoin(predicate)
	truncated, err = e.askPredicate(predicate, e.request.Args, e.reportedVars(), func(truth wfs.Truth, _ value.Word) bool {
		key := outcomeKey{call: query, answer: e.freezeConstrained(template), truth: truth}
		if bindsAnswers && !key.answer.term.Open() {
			key.call = e.withAnswer(query, key.answer.term)
		}
		roots = append(roots, e.internOutcome(key, nil))
		return len(roots) != e.request.Limit
	})
	if len(roots) == 0 {
		failure := e.internOutcome(outcomeKey{call: query, truth: wfs.False}, nil)
		return []*outcome{failure}, false, err
	}
	// The order of the rows of a table or relation is arbitrary. Sorting makes the result repeatable.
	if summary := e.summarise(predicate); summary.readsUnordered && !summary.callsOrderBy {
		slices.SortStableFunc(roots, func(a, b *outcome) int {
			return cmp.Or(cmp.Compare(b.truth, a.truth), e.compareFrozen(a.answer.term, b.answer.term))
		})
	}
	return roots, truncated, err
}

// isPlainJoin reports whether the query is a conjunction without aggregates, whose answers are the same
// if its variables are bound first. Each answer is then explained with its own values. The planner may
// have found it long before a walk of the whole query would.
func (e *Explainer) isPlainJoin(query *rule.Predicate) bool {
	body := query.Clauses[0].Body
	aggregates := false
	body.Walk(func(goal *rule.Goal) { aggregates = aggregates || goal.Aggregation != nil })
	if body.Kind != rule.And || aggregates {
		return false
	}
	return e.isSubsumptionSafe(query, e.freeze(e.heap.Make("query", e.request.Args...)))
}

// withAnswer returns the call of a compound goal whose template is bound to a frozen, ground answer.
func (e *Explainer) withAnswer(compound callKey, answer value.Word) callKey {
	e.withThawed(compound.goal, func(call value.Word) {
		template, _ := e.splitPair(call)
		e.heap.Unify(template, answer)
		compound.goal = unconstrained(e.freeze(call))
	})
	return compound
}

func apiTruth(truth wfs.Truth) apitypes.Truth {
	return [...]apitypes.Truth{wfs.False: apitypes.False, wfs.Undefined: apitypes.Undefined, wfs.True: apitypes.True}[truth]
}
