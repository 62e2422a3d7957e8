package findings

// Attached is what goes with a set of draws to the verdict, beside their values.
type Attached struct {
	// Run is what the run's model added, such as its modes; nil for another sampler's draws.
	Run *Run
	// Reading is what was seen in the files that the draws came from.
	Reading Reading
}

// Holder is embedded in the public type of draws, to which it adds no exported field or method.
type Holder struct{ held Attached }

func (h *Holder) attached() *Attached { return &h.held }

// Of returns what is attached to draws.
func Of(draws interface{ attached() *Attached }) *Attached { return draws.attached() }
