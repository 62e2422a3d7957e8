package stan

import "github.com/manychain/manychain/models/stan/internal/syntax"

// DataNames lists the variables of the data block, so that a caller can read just those columns of a table.
func (p *Program) DataNames() []string {
	var names []string
	if block := p.tree.Blocks[syntax.Data]; block != nil {
		for _, statement := range block.Stmts {
			names = append(names, statement.(*syntax.Decl).Name)
		}
	}
	return names
}
