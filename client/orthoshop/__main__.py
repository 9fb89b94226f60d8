from orthoshop._cli.main import main

main()
