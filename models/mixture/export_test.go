package mixture

// Hurried cuts the search short, for tests that fit hundreds of data sets.
func (m *Model) Hurried() *Model {
	m.posterior.Haste = 16
	return m
}
