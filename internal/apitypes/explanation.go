package apitypes

// Node is one step of an explanation. Its goal, rule and bindings are Prolog source text.
type Node struct {
	Goal string `json:"goal"`
	// Named is Goal with named columns, if it calls a relation that has five or more of those.
	Named string `json:"named,omitempty"`
	Truth Truth  `json:"truth"`
	// Kind is FactNode, RuleNode or another of the constants that end in Node.
	Kind string `json:"kind"`
	// Source and Rule are the place and the text of the clause that was used or tried.
	Source *Source `json:"source,omitempty"`
	Rule   string  `json:"rule,omitempty"`
	// Bindings maps the names of the clause's variables to their values.
	Bindings map[string]string `json:"bindings,omitempty"`
	// Branch is "then" or "else", for an if-then-else.
	Branch string `json:"branch,omitempty"`
	// Note is a remark for a human reader. Programs should not parse it.
	Note string `json:"note,omitempty"`
	// Residual holds the rules that keep an undefined answer undefined. It is set only on the root
	// of a tree.
	Residual []string `json:"residual,omitempty"`
	Children []Node   `json:"children"`
}

// Source is where a clause was written.
type Source struct {
	Program string `json:"program"`
	Line    int    `json:"line"`
}

// The kinds of Node.
const (
	FactNode     = "fact"
	RuleNode     = "rule"
	BuiltinNode  = "builtin"
	NegationNode = "negation"
	CycleNode    = "cycle"
	FailedNode   = "failed"
	ElidedNode   = "elided"
)

// NearMiss is an attempt to prove a false goal in which all but a few goals held.
type NearMiss struct {
	// Missing has the goals that are false. It has several only if no attempt lacks fewer.
	Missing []Obstacle `json:"missing"`
	// Held has the goals that are true, as source text.
	Held []string `json:"held"`
}

// Obstacle is a false goal of a NearMiss.
type Obstacle struct {
	Goal string `json:"goal"`
	// Kind is FactNode for a fact that is absent, NegationNode, or BuiltinNode for any other goal.
	Kind string `json:"kind"`
	// Source and Rule are the place and the text of the clause that has the goal, unless it is in the query.
	Source *Source `json:"source,omitempty"`
	Rule   string  `json:"rule,omitempty"`
	// Because has the facts and tests that make a negation false. A last entry "..." stands for more.
	Because []string `json:"because,omitempty"`
}

// Explanation shows why each answer to a query holds, or why the query has none.
type Explanation struct {
	Truth Truth `json:"truth"`
	// NearMisses holds the few attempts that came closest to proving a false goal, the closest first.
	NearMisses []NearMiss `json:"near_misses,omitempty"`
	// Explanations holds one tree for each answer, or a single tree if the goal is false.
	Explanations []Node `json:"explanations"`
	// Truncated says that the limit on answers was reached and more may exist.
	Truncated bool     `json:"truncated"`
	Revision  uint64   `json:"revision"`
	Warnings  []string `json:"warnings,omitempty"`
}
