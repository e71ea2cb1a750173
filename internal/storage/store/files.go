package store

import (
	"context"
	"database/sql"
)

// PutFiles replaces the operator's files in some folders. A file's path is its folder, a slash and its name.
func (s *Store) PutFiles(ctx context.Context, folders []string, files map[string][]byte) error {
	return s.run(ctx, func(statements *script) {
		for _, folder := range folders {
			statements.exec("DELETE FROM files WHERE path > ? AND path < ?", folder+"/", folder+"0") // 0 comes after the slash
		}
		putFiles(statements, files)
	})
}

func putFiles(statements *script, files map[string][]byte) {
	for path, content := range files {
		statements.exec("INSERT INTO files VALUES (?, ?)", path, append([]byte{}, content...))
	}
	statements.exec("UPDATE meta SET files_version = files_version + 1")
}

// FilesVersion changes whenever the files do.
func (s *Store) FilesVersion(ctx context.Context) (version int64, err error) {
	ctx, cancel := briefly(ctx)
	defer cancel()
	err = s.readers.QueryRowContext(ctx, "SELECT files_version FROM meta").Scan(&version)
	return version, err
}

// Files returns the operator's files by path.
func (s *Store) Files(ctx context.Context) (map[string][]byte, error) {
	files := map[string][]byte{}
	_, err := list(ctx, s, func(rows *sql.Rows, path *string) error {
		var content []byte
		err := rows.Scan(path, &content)
		files[*path] = content
		return err
	}, "SELECT path, content FROM files")
	return files, err
}
