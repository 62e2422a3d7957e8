package findings

// Reading is what a reader saw in the files that the draws which it kept do not show. It is never stored.
type Reading struct {
	// Warmup counts the iterations before a stored run's first draw.
	Warmup int
	// CutDraws counts the draws of all chains that were cut off to get chains of one length.
	CutDraws int
	// CutDivergences counts the divergent ones among them, for each chain; nil if there are none.
	CutDivergences []int
	// Padded says that closing rows of NaN were dropped, though nobody said that they are padding.
	// PaddedChains lists, from 1, the chains that are known to have had them.
	Padded       bool
	PaddedChains []int
	// Period is the number of rows after which the draws of PeriodicVariable resemble themselves
	// again, as when an ensemble's walkers take turns; 0 if there is none.
	Period           int
	PeriodicVariable string
}
