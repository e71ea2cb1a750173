// Package translate puts what searchd says to people into Chinese: help, summaries, prompts and errors. It works on
// finished lines, so an error is translated wherever it was made and however it was wrapped. It knows no command.
package translate
