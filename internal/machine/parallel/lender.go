package parallel

import "context"

// Lender lends out the cores of a run that no chain is using.
type Lender interface {
	// Borrow takes up to so many idle cores without waiting, and returns their number.
	Borrow(most int) int
	GiveBack(cores int)
}

type lenderKey struct{}

// WithLender returns a context through which a model can find the run's idle cores.
func WithLender(ctx context.Context, lender Lender) context.Context {
	return context.WithValue(ctx, lenderKey{}, lender)
}

// LenderOf returns a context's lender, or nil.
func LenderOf(ctx context.Context) Lender {
	lender, _ := ctx.Value(lenderKey{}).(Lender)
	return lender
}
