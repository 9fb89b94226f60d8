SELECT definition FROM studies WHERE study = $study
