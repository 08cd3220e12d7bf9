package rule

// Goal.Goals lists every goal inside a goal, so that a walk needs no case for each
// Kind. These methods name the parts, and each is valid only for the kinds it lists.

// NewConditional returns an if-then-else as written. shared lists the variables of
// the condition that also occur outside it.
func NewConditional(construct Construct, shared []Term, condition, then, otherwise *Goal) *Goal {
	return &Goal{Kind: Conditional, Construct: construct, Args: shared, Goals: []*Goal{condition, then, otherwise}}
}

// Condition returns the condition of a Conditional, Commit or SoftCommit.
func (g *Goal) Condition() *Goal { return g.Goals[0] }

// Then returns the then-branch of a Conditional, Commit or SoftCommit.
func (g *Goal) Then() *Goal { return g.Goals[1] }

// Else returns the else-branch of a Conditional, Commit or SoftCommit.
func (g *Goal) Else() *Goal { return g.Goals[2] }

// TabledNegation returns the NafTabled of the condition of a Commit or SoftCommit.
// It is nil if the condition cannot reach a table.
func (g *Goal) TabledNegation() *Goal {
	const position = 3
	if len(g.Goals) <= position {
		return nil
	}
	return g.Goals[position]
}

// SetTabledNegation gives a Commit or SoftCommit its TabledNegation.
func (g *Goal) SetTabledNegation(naf *Goal) {
	g.Goals = []*Goal{g.Condition(), g.Then(), g.Else(), naf}
}

// IfHolds returns the branch of a Reify that runs where its Test holds.
func (g *Goal) IfHolds() *Goal { return g.Goals[0] }

// IfFails returns the branch of a Reify that runs where its Test does not hold.
func (g *Goal) IfFails() *Goal { return g.Goals[1] }

// Inner returns the goal that a Scope, Sealed or Catch runs.
func (g *Goal) Inner() *Goal { return g.Goals[0] }

// Recovery returns the goal that a Catch runs after an exception.
func (g *Goal) Recovery() *Goal { return g.Goals[1] }

// Remainder says how a SoftCommit treats a solution that constrains the variables of its Args.
// Such a solution holds only for some values, so Else runs for those that no solution covers.
//
// A constraint may also narrow a variable to one value and leave nothing pending. If the
// variable had a domain before the Condition, that counts as constraining it.
type Remainder struct {
	// Outside is the library predicate that negates a list of solutions.
	Outside *Predicate
	// Labels says that the Condition searches the domains, so that no binding counts.
	Labels bool
	// OnlyConstraints says that the Condition is made of constraints, so that every binding counts.
	OnlyConstraints bool
}
