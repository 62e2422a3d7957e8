package main

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var refresh = flag.Bool("refresh", false, "paste what the commands print now into the README and the tutorial")

// varyingPart matches what changes with the draws: the numbers in a table's columns, the length of its
// rule, and the E-BFMI. Any other number must be as quoted.
var varyingPart = regexp.MustCompile(`(  +|E-BFMI |= )-?[0-9][0-9.]*\*?|─+`)

var wrappedReason = regexp.MustCompile(`(?m)^  - .*(\n    .*)+`)

func TestTutorial(t *testing.T) {
	page, dir := mustAbs("../../docs/tutorial.md"), t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("../../docs/data")))
	must(t, os.CopyFS(dir, os.DirFS("../../docs/stan")))
	t.Chdir(dir)
	followPage(t, page)
}

func TestREADME(t *testing.T) {
	page, dir := mustAbs("../../README.md"), t.TempDir()
	must(t, os.CopyFS(filepath.Join(dir, "docs"), os.DirFS("../../docs")))
	t.Chdir(dir)
	followPage(t, page)
}

// followPage runs each sh block as written. Its commands must print the lines of the text block after it,
// in that order, and a stan block must be part of a program in the working folder.
func followPage(t *testing.T, path string) {
	t.Helper()
	page, err := os.ReadFile(path)
	must(t, err)
	lines := strings.Split(strings.ReplaceAll(string(page), "\r\n", "\n"), "\n")
	var language, printed, program string
	var unread []string
	for i, line := range lines {
		switch {
		case line == "```sh":
			language, printed = "sh", ""
		case strings.HasPrefix(line, "```"):
			requireExample(t, program)
			language, program, unread = line[3:], "", strings.Split(unwrapReasons(printed), "\n")
		case language == "stan":
			program += line + "\n"
		case language == "sh":
			printed += runAsTyped(t, line)
		case language == "text" && line != "":
			at, current := findQuoted(unread, line)
			if at < 0 {
				t.Errorf("the page quotes %q, but the commands print:\n%s", line, printed)
			}
			lines[i], unread = current, unread[at+1:]
		}
	}
	if printed == "" {
		t.Error("the page runs no command")
	}
	if *refresh {
		must(t, os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o666))
	}
}

func runAsTyped(t *testing.T, line string) string {
	t.Helper()
	line, _, _ = strings.Cut(line, " #")
	if line == "" || strings.HasPrefix(line, "go install ") {
		return ""
	}
	command, file, redirected := strings.Cut(line, " > ")
	args, ok := strings.CutPrefix(command, "manychain ")
	if !ok {
		t.Fatalf("%q is not a manychain command", line)
	}
	printed := succeed(t, strings.Fields(args)...)
	if redirected {
		must(t, os.WriteFile(strings.TrimSpace(file), []byte(printed), 0o666))
	}
	return printed
}

// unwrapReasons puts each of a verdict's reasons on one line, wherever it happened to be broken.
func unwrapReasons(printed string) string {
	return wrappedReason.ReplaceAllStringFunc(printed, func(reason string) string {
		return strings.ReplaceAll(reason, "\n    ", " ")
	})
}

func requireExample(t *testing.T, excerpt string) {
	t.Helper()
	paths, err := filepath.Glob("*.stan")
	must(t, err)
	found := slices.ContainsFunc(paths, func(path string) bool {
		program, err := os.ReadFile(path)
		return err == nil && strings.Contains(strings.ReplaceAll(string(program), "\r\n", "\n"), excerpt)
	})
	if !found && excerpt != "" {
		t.Errorf("no example program has the lines:\n%s", excerpt)
	}
}

// findQuoted returns the index of the first line that starts as the quotation does, or -1. In a quotation,
// … stands for any text. If it is of a whole line, current has the numbers that are printed now.
func findQuoted(printed []string, quoted string) (at int, current string) {
	steady := func(line string) string {
		return strings.Join(strings.Fields(varyingPart.ReplaceAllString(strings.TrimSpace(line), " # ")), " ")
	}
	pattern := regexp.MustCompile("^" + strings.ReplaceAll(regexp.QuoteMeta(steady(quoted)), "…", ".*"))
	for at, line := range printed {
		switch {
		case steady(line) == steady(quoted):
			return at, line
		case pattern.MatchString(steady(line)):
			return at, quoted
		}
	}
	return -1, quoted
}
