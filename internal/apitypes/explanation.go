package apitypes

// Node is one step of an explanation. All that it shows is source text.
type Node struct {
	Goal  string `json:"goal"`
	Truth Truth  `json:"truth"`
	// Kind is one of the constants below.
	Kind string `json:"kind"`
	// Source and Rule are the place and the text of the clause that was used or tried.
	Source *Source `json:"source,omitempty"`
	Rule   string  `json:"rule,omitempty"`
	// Bindings has the values of the clause's variables.
	Bindings map[string]string `json:"bindings,omitempty"`
	// Branch is "then" or "else", for an if-then-else.
	Branch string `json:"branch,omitempty"`
	// Note is a phrase for people.
	Note string `json:"note,omitempty"`
	// Residual has the rules that keep an undefined answer undefined. Only a root has them.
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

// Explanation is the reasons for the answers to a query.
type Explanation struct {
	Truth Truth `json:"truth"`
	// Explanations has a tree for each answer, or one for a false goal.
	Explanations []Node `json:"explanations"`
	// Truncated says that the limit on answers was reached and more may exist.
	Truncated bool     `json:"truncated"`
	Revision  uint64   `json:"revision"`
	Warnings  []string `json:"warnings,omitempty"`
}
