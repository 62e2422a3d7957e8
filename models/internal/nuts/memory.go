package nuts

// Bytes returns about the memory that a sampler of this dimension takes, with one saved copy of its state.
func Bytes(dimension int, options Options) int64 {
	if dimension == 0 {
		return 0
	}
	const plainVectors = 48
	options = options.WithDefaults()
	rows, rank := windowRows(dimension, options.Metric), maxRank(dimension, options.Metric)
	saved := 2*rows + rank
	vectors := plainVectors + options.MaxTreeDepth + rows + rank + 2*saved
	return 8 * (int64(vectors)*int64(dimension) + 6*int64(rank)*int64(rank))
}
