package main

func (a *app) useLocalDictionaries() error {
	local, err := a.own().ReadDictionaries()
	if err == nil {
		a.analyzer = a.analyzer.With(local)
	}
	return err
}
