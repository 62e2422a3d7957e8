// Package version names this release.
package version

// Number is the release. Stored runs and reports record it, since the draws of a seed may differ
// between releases.
const Number = "0.2.0"
