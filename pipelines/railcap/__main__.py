from railcap.cli import main

main()
