SELECT notes FROM studies WHERE study = $study
