// Package explain builds the trees that say why a goal is true, false or undefined.
//
// Evaluation records nothing for this package. The explainer reads the clauses as
// they were written, walks their bodies, and asks the engine for the answers of
// each goal, so every truth value that it shows is the engine's.
//
// # Terms
//
//   - An outcome is a result of one call: a true answer, an undefined answer, or
//     failure. Outcomes are the things that get explained.
//   - An attempt is one path through the body of a clause, and a step is one goal
//     on that path. An attempt that reaches the end is a derivation. An attempt
//     that fails has a witness: the false step that is shown as the reason.
//   - A premise of an attempt is the outcome of one of its steps, if the search
//     must take that outcome into account (see Explainer.premise).
//   - A justification of an answer is one derivation whose premises are all
//     justified. A justification of a failure is a justified witness for every
//     attempt. No outcome may depend on itself, except that failures may depend
//     on each other without a negation in between. Such failures are an unfounded
//     set (Van Gelder, Ross and Schlipf, "The Well-Founded Semantics for General
//     Logic Programs", 1991).
//   - A compound goal is any goal other than a single call of a predicate with
//     rules, such as the query or the conjunction under a negation.
//   - A frozen term is a copy in the value.Pool, with numbered variables. Unlike a
//     term on the heap it survives backtracking, and variants are equal words.
//   - The source of a goal is its term in the text of the program, which supplies
//     the names of variables. A goal that was built at run time has no source.
//
// # Algorithm
//
// Outcomes and attempts form an AND/OR graph, which is built on demand.
//
//  1. Explain runs the query, and makes a root outcome for each answer, or one for
//     the failure of the query (explainer.go).
//  2. Expanding an outcome finds its attempts (expand_*.go). A walker does so by
//     interpreting the clauses of the call, one level deep (walk*.go).
//  3. The search expands the graph breadth first from an outcome, and solves the
//     part that it has for the smallest justification. It doubles that part until
//     the justification uses no unexpanded outcome (search*.go).
//  4. The justification is laid out as a tree within the bounds of the request
//     (tree_*.go). An undefined answer also gets a path round a loop through
//     negation, and its residual rules.
//  5. A false query is walked once more, for the attempts that came closest (near_miss_*.go).
//
// A Datalog clause has no order of its own, and its goals mean something else to the
// term machine. So a datalogWalker chooses an order in which each goal has its inputs,
// and runs each as a small Datalog query (datalog_*.go). Trees show the written order.
//
// The engine stops at the first proof, whereas the smallest proof can be found only
// by comparing several. The explainer therefore runs goals that the query did not.
// That extra work is bounded (search_budget.go), and it avoids goals that may not
// terminate (termination.go).
package explain
