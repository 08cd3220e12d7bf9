package meter

import "context"

// Supervisor runs the goals of a write under the limits that the caller gives to queries. It must
// call evaluate at most once, on its own goroutine, with a context derived from ctx. goal describes
// the work, for a list of running queries.
type Supervisor func(ctx context.Context, goal string, evaluate func(context.Context) error) error

type supervisorKey struct{}

// WithSupervisor returns a context whose writes evaluate their goals through supervisor.
func WithSupervisor(ctx context.Context, supervisor Supervisor) context.Context {
	return context.WithValue(ctx, supervisorKey{}, supervisor)
}

// Supervise calls evaluate through the Supervisor of ctx, or directly if it has none.
func Supervise(ctx context.Context, goal string, evaluate func(context.Context) error) error {
	if supervisor, ok := ctx.Value(supervisorKey{}).(Supervisor); ok {
		return supervisor(ctx, goal, evaluate)
	}
	return evaluate(ctx)
}
