// Package findings holds what a model and its samplers know about a run that the draws alone do not
// show. It is plain data, which a checkpoint keeps, so that a stored run gets its own verdict without
// its model. The JSON is part of the stored format.
package findings

import "slices"

// Shares of the posterior's mass.
const (
	// Heavy is the least mass of a mode that a run must not miss.
	Heavy = 0.01
	// Negligible is the mass under which a mode is not worth a chain's time.
	Negligible = 0.001
)

// FewDivergences is the largest share of divergent transitions that smaller steps are likely to cure.
const FewDivergences = 0.02

// LeastEBFMI is the lowest E-BFMI that passes.
const LeastEBFMI = 0.3

// Run is everything known about one run.
type Run struct {
	Model
	// Chains has an entry for each chain. A checkpoint keeps it in that chain's state.
	Chains []Chain `json:"-"`
	// Retries lists the rounds that were given up for a new warm-up with smaller steps.
	Retries []Retry `json:"retries,omitempty"`
}

// Model is what a model finds out before any chain moves.
type Model struct {
	// Names lists the columns in which the modes are described.
	Names []string `json:"names,omitempty"`
	// Modes is empty unless there are several. Their masses sum to one.
	Modes []Mode `json:"modes,omitempty"`
	// Transformed and Generated name families, as "mu" stands for mu, mu[1] and mu[1,2]. The verdict
	// does not rest on generated quantities, nor on a transformed parameter that is always NaN.
	Transformed []string `json:"transformed,omitempty"`
	Generated   []string `json:"generated,omitempty"`
	// Symmetry, if set, was proved on the density. It serves as the labels if the draws show switching.
	Symmetry *Symmetry `json:"symmetry,omitempty"`
	Notes    []Note    `json:"notes,omitempty"`
}

// Mode is one region of the posterior. Its images under relabelling count as the same mode.
type Mode struct {
	// Mass is the mode's share of the posterior, and Error the standard error of that.
	Mass  float64 `json:"mass"`
	Error float64 `json:"error"`
	// Centre is a typical draw, and Spread the sd about it, in the order of [Model.Names]. Both must be
	// finite. A spread of 0 is unknown. Components should be numbered alike in all the modes.
	Centre []float64 `json:"centre"`
	Spread []float64 `json:"spread"`
}

// Symmetry names the families whose first index can be permuted without changing the density, and
// the scalar θ, if any, that a swap of two components turns into 1 − θ.
type Symmetry struct {
	Families []string `json:"families"`
	Weight   string   `json:"weight,omitempty"`
	// Mirrored says that valleys part the images of a mode, so that the draws always need aligning.
	Mirrored bool `json:"mirrored,omitempty"`
}

// Note is a remark for the summary's list of reasons.
type Note struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Retry records a round whose only fault was a few divergences.
type Retry struct {
	// Divergences of the round's Transitions diverged, and the next warm-up aimed at this Acceptance.
	Divergences int     `json:"divergences"`
	Transitions int     `json:"transitions"`
	Acceptance  float64 `json:"acceptance"`
	// Dropped counts each chain's draws up to the end of the round.
	Dropped int `json:"dropped"`
	// Tails lists those that would show a funnel by growing.
	Tails []Tail `json:"tails,omitempty"`
}

// Tail is the part of a variable's range beyond a point, with the largest share of the next
// round's draws that it may hold.
type Tail struct {
	Variable string  `json:"variable"`
	Upper    bool    `json:"upper,omitempty"`
	Beyond   float64 `json:"beyond"`
	Share    float64 `json:"share"`
}

// Chain is what is known about one chain.
type Chain struct {
	// InMode counts the chain's kept draws in each mode.
	InMode []int `json:"in_mode,omitempty"`
	// Restarted says that the chain was stuck in a negligible mode during the warm-up, and started again.
	Restarted bool `json:"restarted,omitempty"`
	// Rejections counts those after the warm-up.
	Rejections []Rejection `json:"rejections,omitempty"`
}

// Rejection counts the points that one place in a program has rejected.
type Rejection struct {
	// Place is the same for all of them, as "line 12" is. Message gives the reason for one.
	Place   string `json:"place"`
	Message string `json:"message"`
	Count   int64  `json:"count"`
}

// With returns the chain's record after some later events. It leaves c's lists unchanged.
func (c Chain) With(later Chain) Chain {
	c.Restarted = c.Restarted || later.Restarted
	if len(later.Rejections) == 0 {
		return c
	}
	c.Rejections = slices.Clone(c.Rejections)
	for _, rejection := range later.Rejections {
		at := slices.IndexFunc(c.Rejections, func(r Rejection) bool { return r.Place == rejection.Place })
		if at < 0 {
			c.Rejections = append(c.Rejections, rejection)
		} else {
			c.Rejections[at].Count += rejection.Count
		}
	}
	return c
}
