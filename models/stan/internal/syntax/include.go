package syntax

import (
	"slices"
	"strings"
)

// Includer finds the file that a line "#include name" in the file from asks for.
// The path that it returns names the file in messages, and is the from of that file's own includes.
type Includer func(from, name string) (path, text string, err error)

// includeFile reads the file that the directive at the start of line names.
func (s *scanner) includeFile(line string) {
	pos := s.pos()
	name, rest := includedName(strings.TrimLeft(line[len("#include"):], " \t"))
	s.at += len(line) - len(rest)
	s.includes++
	switch {
	case name == "":
		s.program.fail(pos, "#include must be followed by a file's name")
	case s.include == nil:
		s.program.fail(pos, "cannot include %s, since this program was not read from a file", clip(name))
	case s.includes > MaxIncludes:
		s.program.fail(pos, "the program has more than the limit of %d includes", MaxIncludes)
	case len(s.open) > MaxIncludeDepth:
		s.program.fail(pos, "includes are nested more than %d deep", MaxIncludeDepth)
	}
	path, text, err := s.include(s.name, name)
	if err != nil {
		s.program.fail(pos, "cannot include %s: %w", clip(name), err)
	}
	if slices.Contains(s.open, path) {
		s.program.fail(pos, "%s includes itself", path)
	}
	s.file(path, text)
}

// includedName cuts a file's name, bare or within quotes or angle brackets, from the start of text.
func includedName(text string) (name, rest string) {
	for _, marks := range []string{`""`, `''`, `<>`} {
		if inside, ok := strings.CutPrefix(text, marks[:1]); ok {
			if name, rest, ok = strings.Cut(inside, marks[1:]); ok {
				return name, rest
			}
			return "", text
		}
	}
	n := span(text, func(c byte) bool { return c > ' ' })
	return text[:n], text[n:]
}
